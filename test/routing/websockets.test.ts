import { dependency, HttpError, header, model, RequestValidationError, reply, t } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";

class Say extends model({ text: t.string(), loud: t.boolean().default(false) }) {}

function chat(handler) {
  const trace = [];
  const user = dependency({ xUser: header(t.string()) }, function* ({ xUser }) {
    if (xUser === "nobody") throw new HttpError(403);
    try {
      yield xUser;
      trace.push("commit");
    } catch (error) {
      trace.push(`rollback ${error.name}`);
      throw error;
    }
  });
  const app = newApp();
  app.websocket(
    "/rooms/{room}",
    {
      params: { room: t.int(), user },
      receive: Say,
      send: t.object({ text: t.string() }),
      limits: { wsMessageSize: 100 },
    },
    handler,
  );
  const client = testClient(app);
  return {
    app,
    trace,
    client,
    open: (path = "/rooms/1", name = "ada") => client.websocket(path, { headers: { "x-user": name } }),
  };
}

const echo = async ({ room, user }, socket) => {
  for await (const say of socket)
    await socket.send({ text: `${room} ${user} ${say.text} ${say instanceof Say}`, secret: 1 });
};

test("messages are validated in and filtered out, and dependencies last as long as the socket", async () => {
  const { open, trace } = chat(echo);
  const socket = await open();
  socket.send({ text: "a" });
  socket.send(Buffer.from('{"text":"b"}'));
  expect([await socket.receiveJson(), await socket.receiveJson(), trace]).toEqual([
    { text: "1 ada a true" },
    { text: "1 ada b true" },
    [],
  ]);
  await socket.close();
  expect(trace).toEqual(["commit"]);
});

test("without schemas, a message is text or bytes", async () => {
  const app = newApp();
  app.websocket("/", async (_, socket) => {
    for await (const message of socket)
      await (message === "bye" ? socket.close(4000, "é".repeat(99)) : socket.send(message));
  });
  const socket = await testClient(app).websocket("/");
  for (const message of ["a", new Uint8Array([255]), "bye"]) socket.send(message);
  const messages = [];
  for await (const message of socket) messages.push(message);
  expect([messages, await socket.closed]).toEqual([
    ["a", new Uint8Array([255])],
    { code: 4000, reason: "é".repeat(61) },
  ]);
  await expect(socket.receive()).rejects.toThrow("closed with 4000");
});

test.each([
  ["/rooms/1", "nobody", 403],
  ["/rooms/x", "ada", 422],
  ["/docs", "ada", 404],
])("opening %s as %s is refused with %i", async (path, name, status) => {
  await expect(chat(echo).open(path, name)).rejects.toMatchObject({ status, response: expect.any(Response) });
});

test("a plain request to a WebSocket's path is a 426", async () => {
  expect((await chat(echo).client.get("/rooms/1")).status).toBe(426);
});

test.each([
  [{ loud: true }, 1008, "body.text: Field required"],
  ["{", 1008, "body[1]: JSON decode error"],
  [{ text: "x".repeat(100) }, 1009, ""],
])("the message %j closes the socket with %i", async (message, code, reason) => {
  const socket = await chat(echo).open();
  socket.send(message);
  expect(await socket.closed).toEqual({ code, reason });
});

test("a handler can catch a bad message and go on", async () => {
  const { open } = chat(async (args, socket) => {
    await echo(args, socket).catch((error) => socket.send({ text: `${error instanceof RequestValidationError}` }));
    await echo(args, socket);
  });
  const socket = await open();
  socket.send({});
  socket.send({ text: "a" });
  expect([await socket.receiveJson(), await socket.receiveJson()]).toEqual([
    { text: "true" },
    { text: "1 ada a true" },
  ]);
});

test("a message that does not fit `send` closes with 1011, is logged, and rolls back", async () => {
  const { open, app, trace } = chat((_, socket) => socket.send({ text: 1 }));
  expect(await (await open()).closed).toEqual({ code: 1011, reason: "Internal Server Error" });
  expect([trace, app.log.errors()]).toEqual([["rollback Error"], [expect.stringContaining("response.text")]]);
});

test("cleanup runs where a middleware refuses the upgrade after the dependencies have run", async () => {
  const { app, open, trace, client } = chat(echo);
  app.use(async (_, next) => (await next()) && reply.empty({ status: 403 }));
  await expect(open()).rejects.toMatchObject({ status: 403 });
  await client.close();
  expect(trace).toEqual(["rollback AbortError"]);
});

test("closing the app closes its sockets with 1001, and aborts their signal", async () => {
  const { open, client, trace } = chat(
    (_, __, { signal }) => new Promise((end) => signal.addEventListener("abort", end)),
  );
  const socket = await open();
  await client.close();
  expect([(await socket.closed).code, trace]).toEqual([1001, ["commit"]]);
});

test("under a mount, a WebSocket has its own place and limit", async () => {
  const inner = newApp();
  inner.websocket("/", { limits: { wsMessageSize: 3 } }, (_, socket, { request }) =>
    socket.send(request.rootPath).then(() => socket.closed),
  );
  const app = newApp();
  app.mount("/v1", inner);
  const socket = await testClient(app).websocket("/v1/");
  expect(await socket.receive()).toBe("/v1");
  socket.send("four");
  expect((await socket.closed).code).toBe(1009);
});

test("a handler that fails runs no background task", async () => {
  const { open, trace } = chat((_, __, { background }) => {
    background(() => trace.push("task"));
    throw new RangeError("bug");
  });
  await (await open()).close();
  expect(trace).toEqual(["rollback RangeError"]);
});

test("messages that came before the close are all handled, though their answers go nowhere", async () => {
  const saved = [];
  const { open, trace } = chat(async (_, socket) => {
    for await (const { text } of socket) await socket.send({ text: `${saved.push(text)}` });
  });
  const socket = await open();
  for (const text of "abcde") socket.send({ text });
  await socket.close();
  expect([saved.join(""), trace]).toEqual(["abcde", ["commit"]]);
});

test("a handler that only sends loses at most ten items of its source to a closed socket", async () => {
  let dropped = 0;
  const { open } = chat(async (_, socket) => {
    await socket.closed;
    for (;;) dropped += await socket.send({ text: "job" }).then(() => 1);
  });
  await (await open()).close();
  expect(dropped).toBeLessThanOrEqual(10);
});
