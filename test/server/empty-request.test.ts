import { once } from "node:events";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";
import { dial, gate, head, start } from "./support.js";

test("the body of a request that has none reads as empty", async () => {
  const app = newApp();
  app.post("/", async (_, { request }) => [await request.text()]);
  const { socket, until } = await dial(await start(app), head("POST /"));
  await until('[""]');
  socket.write(`${head("POST /", "Content-Length: 2")}ab`);
  await until('["ab"]');
  socket.write(head("POST /", "Content-Length: 0").repeat(3) + head("GET /last"));
  expect((await until("Not Found")).match(/\[""\]/g)).toHaveLength(4);
});

test("its client's leaving is still noticed", async () => {
  const [app, begun, aborted] = [newApp(), gate(), gate()];
  app.get("/", (_, { signal }) => {
    begun.open();
    return once(signal, "abort").then(() => aborted.open(signal.reason.message));
  });
  const { socket } = await dial(await start(app), head("GET /"));
  await begun;
  socket.destroy();
  expect(await aborted).toBe("The client left");
});
