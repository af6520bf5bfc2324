import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { newApp } from "../../support/transports.js";
import { dial, gate, head, start } from "../support.js";

test("a request with no body is over before its handler runs, and its body reads as empty", async () => {
  let latest = { readableEnded: false };
  const note = ({ request }) => (latest = request);
  subscribe("http.server.request.start", note);
  onTestFinished(() => void unsubscribe("http.server.request.start", note));
  const app = newApp();
  app.post("/", async (_, { request }) => [latest.readableEnded, await request.text()]);
  const { socket, until } = await dial(await start(app), head("POST /"));
  await until('[true,""]');
  socket.write(`${head("POST /", "Content-Length: 2")}ab`);
  await until('[false,"ab"]');
  socket.write(head("POST /", "Content-Length: 0").repeat(3) + head("GET /last"));
  expect((await until("Not Found")).match(/\[true,""\]/g)).toHaveLength(4);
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
