import { once } from "node:events";
import { dependency, HttpError, reply, t } from "typewell";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";
import { dial, echo, gate, HANDSHAKE, head, openSocket, start } from "./support.js";

test("text and bytes go both ways", async () => {
  const app = newApp();
  app.websocket("/ws", echo);
  const { ask } = await openSocket(`${(await start(app)).url}/ws`);
  expect(await ask("héllo")).toBe("héllo");
  expect([...(await ask(Uint8Array.of(0, 255)))]).toEqual([0, 255]);
});

test("the 101 carries headers, cookies and the chosen subprotocol", async () => {
  const app = newApp();
  const greeting = dependency((_, { response }) => {
    response.headers.set("sec-websocket-protocol", "second");
    response.headers.set("x-room", "7");
    response.setCookie("a", "1");
    response.setCookie("b", "2");
  });
  app.websocket("/ws", { dependencies: [greeting] }, echo);
  const { socket, headers } = await openSocket(`${(await start(app)).url}/ws`, ["first", "second"]);
  expect(socket.protocol).toBe("second");
  expect(headers["x-room"]).toBe("7");
  expect(headers["set-cookie"].map((line) => line.slice(0, 3))).toEqual(["a=1", "b=2"]);
});

test("a refusal is an HTTP answer, and cleanup runs", async () => {
  const app = newApp();
  const cleaned = gate();
  const resource = dependency(
    {},
    function* () {
      try {
        yield;
      } finally {
        cleaned.open();
      }
    },
    { scope: "request" },
  );
  const guard = dependency(() => {
    throw new HttpError(401, "Who are you?");
  });
  app.websocket("/ws", { dependencies: [resource, guard] }, echo);
  const { ended } = await dial(await start(app), head("GET /ws", ...HANDSHAKE));
  expect(await ended).toMatch(/^HTTP\/1.1 401 .*\{"detail":"Who are you\?"\}$/s);
  await cleaned;
});

test("a refusal may be a stream that is larger than the socket's buffer", async () => {
  const app = newApp();
  app.use(() => reply.stream(["x".repeat(200_000), "y".repeat(200_000), "the end"], { status: 403 }));
  const { ended } = await dial(await start(app), head("GET /ws", ...HANDSHAKE));
  expect((await ended).slice(-20)).toContain("the end");
});

test.each([
  ["no key", HANDSHAKE.slice(0, 3), "Sec-WebSocket-Key"],
  ["an old version", HANDSHAKE.map((line) => line.replace("13", "7")), "must be 13"],
  ["a malformed list of subprotocols", [...HANDSHAKE, "Sec-WebSocket-Protocol: a,,"], "Sec-WebSocket-Protocol"],
])("a handshake with %s is a 400", async (_, headers, cause) => {
  const app = newApp();
  app.websocket("/ws", echo);
  const { ended } = await dial(await start(app), head("GET /ws", ...headers));
  expect(await ended).toMatch(new RegExp(`^HTTP/1.1 400 .*${cause}`, "s"));
});

test("a client that leaves during the dependencies aborts them, and they are cleaned up", async () => {
  const app = newApp();
  const [begun, cleaned] = [gate(), gate()];
  const slow = dependency(async function* (_, { signal }) {
    begun.open();
    await once(signal, "abort");
    try {
      yield;
    } finally {
      cleaned.open();
    }
  });
  app.websocket("/ws", { dependencies: [slow] }, echo);
  const { socket } = await dial(await start(app), head("GET /ws", ...HANDSHAKE));
  await begun;
  socket.destroy();
  await cleaned;
  expect(app.log.errors()).toEqual([]);
});

test("a message over the limit closes with 1009, and a route's limit wins over the server's", async () => {
  const app = newApp();
  const seen = gate();
  app.websocket("/small", async (_, socket) => seen.open((await socket.closed).code));
  app.websocket("/large", { limits: { wsMessageSize: 100 } }, echo);
  const { url } = await start(app, { wsMaxSize: 10 });
  const small = await openSocket(`${url}/small`);
  small.socket.send("x".repeat(11));
  expect([await small.closed, await seen]).toEqual([1009, 1009]);
  expect(await (await openSocket(`${url}/large`)).ask("x".repeat(100))).toHaveLength(100);
});

test("a peer that answers no ping is dropped", async () => {
  const app = newApp();
  app.websocket("/ws", echo);
  const { url } = await start(app, { wsPingInterval: 0.02 });
  const { socket, closed } = await openSocket(`${url}/ws`, { autoPong: false });
  await once(socket, "ping");
  expect(await closed).toBe(1006);
});

test("a peer that answers pings stays", async () => {
  const app = newApp();
  app.websocket("/ws", echo);
  const { socket, ask } = await openSocket(`${(await start(app, { wsPingInterval: 0.25 })).url}/ws`);
  await once(socket, "ping");
  await once(socket, "ping");
  expect(await ask("still here")).toBe("still here");
});

test("an offer of h2c is passed over, with a body and many times on one connection", async () => {
  const app = newApp();
  app.post("/", { params: { item: t.object({ n: t.int() }) } }, ({ item }) => item);
  const offer = ["Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABkAAQCAAAAAAIAAAAA"];
  const post = (framing) => head("POST /", ...offer, "Content-Type: application/json", framing);
  const { socket, until } = await dial(await start(app));
  const warnings = [];
  const warn = (warning) => warnings.push(warning.message);
  process.on("warning", warn);
  for (let n = 10; n < 40; n++) {
    socket.write(`${post("Content-Length: 8")}{"n":${n}}`);
    await until(`{"n":${n}}`);
  }
  process.off("warning", warn);
  socket.write(`${post("Transfer-Encoding: chunked")}3\r\n{"n\r\n`);
  socket.write('4\r\n":1}\r\n0\r\n\r\n');
  expect((await until('{"n":1}')).match(/HTTP\/1.1 200/g)).toHaveLength(31);
  expect(warnings).toEqual([]);
});

test.each([
  ["comes later", [], ""],
  ["waits for a 100", ["Expect: 100-continue"], "100 Continue"],
])("an offer of h2c is ignored when the body %s", async (_, headers, awaited) => {
  const [app, begun] = [newApp(), gate()];
  app.post("/", (_, { request }) => {
    begun.open();
    return request.text();
  });
  const request = head("POST /", "Connection: Upgrade", "Upgrade: h2c", "Content-Length: 5", ...headers);
  const { socket, until } = await dial(await start(app), request);
  await Promise.all([begun, until(awaited)]);
  socket.write("hello");
  await until('"hello"');
  socket.write(head("GET /", "Connection: Upgrade", "Upgrade: h2c") + head("GET /nowhere"));
  expect(await until(" 404 ")).toMatch(/ 200 .* 405 .* 404 /s);
});

test("a handshake that is pipelined behind a request waits for its answer", async () => {
  const app = newApp();
  app.get("/", () => new Promise((resolve) => setImmediate(resolve, "first")));
  app.websocket("/ws", echo);
  const { until } = await dial(await start(app), head("GET /") + head("GET /ws", ...HANDSHAKE));
  expect(await until("101 Switching")).toMatch(/"first"HTTP\/1.1 101/);
});

test.each(["close", "terminate"])("a handler that only sends ends quietly on the client's %s", async (leave) => {
  const app = newApp();
  const ended = gate();
  app.websocket("/ws", async (_, socket) => {
    try {
      for (;;) await socket.send("tick");
    } finally {
      socket.send("Nobody awaits this");
      ended.open();
    }
  });
  const server = await start(app);
  const { socket } = await openSocket(`${server.url}/ws`);
  await once(socket, "message");
  socket[leave]();
  await ended;
  await server.close();
  expect(app.log.errors()).toEqual([]);
});

test("a handler that reads nothing learns that its client has gone, however much that sent", async () => {
  const app = newApp();
  const ended = gate();
  app.websocket("/ws", async (_, socket) => ended.open((await socket.closed).code));
  const { socket } = await openSocket(`${(await start(app, { wsPingInterval: 0.25 })).url}/ws`);
  for (let count = 0; count < 8; count++) socket.send(new Uint8Array(256 * 1024));
  await once(socket, "ping");
  socket.terminate();
  expect(await ended).toBe(1006);
});
