import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { app } from "./socket.js";

test("a question gets its answer", async () => {
  const socket = await testClient(app).websocket("/rooms/1");

  socket.send({ text: "hello" });

  expect(await socket.receiveJson()).toEqual({ room: 1, text: "HELLO" });
  await socket.close();
});

test("an invalid message closes the socket", async () => {
  const socket = await testClient(app).websocket("/rooms/1");

  socket.send({});

  expect(await socket.closed).toEqual({ code: 1008, reason: "body.text: Field required" });
});
