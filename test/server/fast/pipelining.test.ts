import { once } from "node:events";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { reply } from "typewell";
import { describe, expect, test } from "vitest";
import { newApp } from "../../support/transports.js";
import { dial, echo, gate, HANDSHAKE, head, start } from "../support.js";
import { LAST, namingApp, transportsOf } from "./naming-app.js";

const post = (path, body, ...headers) => head(`POST ${path}`, `Content-Length: ${body.length}`, ...headers) + body;
const REPEATED = ["X-A: 1", "X-A: 2"];

test("on node:http, a head that is finished too late gets its 408 after the responses before it", async () => {
  const app = namingApp({ limits: { headersTimeout: 0.1 } });
  app.get("/slow", () => sleep(1000));
  const { socket, ended } = await dial(await start(app, { http: "node" }), `${head("GET /slow")}GET / HTTP/1.1\r\n`);
  await sleep(500);
  socket.write("Host: test\r\n\r\n");
  expect((await ended).match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(["200", "408"]);
});

describe.each(["auto", "node"])("with http: %s", (http) => {
  test("a pipelined request gets its 100 before its response, and not inside it", async () => {
    const sent = head("GET /") + head("GET /bytes", "Expect: 100-continue") + LAST;
    const app = namingApp();
    app.get("/bytes", async (_, { request }) => reply.stream(Buffer.from(`${await request.text()}bytes`)));
    const received = await (await dial(await start(app, { http }), sent)).ended;
    expect(received.match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(["200", "100", "200", "200"]);
  });

  test("a pipelined request with a bad chunk gets a 400, though its handler reads no body", async () => {
    const app = namingApp();
    app.post("/skip", async () => "skipped");
    const sent = `${head("GET /")}${head("POST /skip", "Transfer-Encoding: chunked")}zz\r\n`;
    const received = await (await dial(await start(app, { http }), sent)).ended;
    expect(received.match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(["200", "400"]);
  });

  test("pipelined streams and bodies arrive whole and in order, however late the first is", async () => {
    const [app, last] = [newApp(), gate()];
    app.get("/first", () => last.then(() => "<first>"));
    app.get("/stream", () => reply.stream(["<a>", "x".repeat(200_000), "<b>"]));
    app.get("/last", () => {
      last.open();
      return reply.stream(Buffer.from("<last>"));
    });
    const sent = head("GET /first") + head("GET /stream") + head("GET /last", "Connection: close");
    expect(await transportsOf(await start(app, { http }), sent)).toEqual(["first", "a", "b", "last"]);
  });

  test("a client that pipelines and does not read is held back, and is served once it reads", async () => {
    const app = newApp();
    const [count, large] = [200, new Uint8Array(1024 * 1024)];
    let runs = 0;
    app.get("/", () => reply.stream(large, { headers: { "x-run": `${++runs}` } }));
    const { socket } = await dial(await start(app, { http }));
    socket.removeAllListeners("data").pause();
    socket.write(head("GET /").repeat(count - 1) + LAST);
    for (let before = 0; runs === 0 || runs > before; await sleep(200)) before = runs;
    // The system's buffers take a few megabytes.
    expect(runs).toBeLessThan(count / 4);
    await once(socket.resume(), "close");
    expect([runs, socket.bytesRead > count * large.length]).toEqual([count, true]);
  });

  test("of thousands of pipelined requests, only a few run at once", async () => {
    const app = namingApp();
    let [running, most] = [0, 0];
    app.get("/later", async () => {
      most = Math.max(most, ++running);
      await nextTurn();
      return `<n${--running}>`;
    });
    expect(await transportsOf(await start(app, { http }), head("GET /later").repeat(3000) + LAST)).toHaveLength(3001);
    expect(most).toBe(32);
  });

  test("requests far back in line run together too", async () => {
    const [app, allBegun] = [namingApp(), gate()];
    let begun = 0;
    app.get("/together", () => {
      if (++begun === 20) allBegun.open("<together>");
      return allBegun;
    });
    const sent = head("GET /").repeat(50) + head("GET /together").repeat(20) + LAST;
    expect(await transportsOf(await start(app, { http }), sent)).toHaveLength(71);
  });

  test("the server stops reading from a client that pipelines behind a slow request", async () => {
    const [app, slow] = [newApp(), gate()];
    app.get("/", () => slow);
    const { socket } = await dial(await start(app, { http }));
    const megabyte = head("GET /", `X-Padding: ${"x".repeat(10_000)}`).repeat(100);
    const isTaken = () =>
      Promise.race([new Promise((resolve) => socket.write(megabyte, () => resolve(true))), sleep(300)]);
    let taken = 0;
    while (taken < 100 && (await isTaken())) taken++;
    slow.open();
    socket.destroy();
    // The system's buffers take a few megabytes.
    expect(taken).toBeLessThan(50);
  });

  test("an upload and a WebSocket at the end of a long line are served", async () => {
    const app = namingApp();
    app.post("/size", async (_, { request }) => `<${(await request.bytes()).length}>`);
    app.websocket("/ws", echo);
    const line = head("GET /").repeat(100);
    const sent = line + post("/size", "x".repeat(500_000)) + line + head("GET /ws", ...HANDSHAKE);
    const { socket, until } = await dial(await start(app, { http }), sent);
    expect(await until("101 Switching")).toContain("<500000>");
    // A text frame, masked with zeros.
    socket.write("\x81\x84\0\0\0\0ping", "latin1");
    await until("\x81\x04ping");
  });

  test("large bodies that wait behind a slow response keep their bytes in order", async () => {
    const [app, bodies] = [namingApp(), []];
    const large = Array.from({ length: 50_000 }, (_, at) => `${at},`.padStart(8, "0")).join("");
    app.get("/slow", () => sleep(100));
    app.post("/up", async (_, { request }) => {
      await sleep(30);
      bodies.push(await request.text());
    });
    const sent = head("GET /slow") + post("/up", large.slice(0, 20_000), ...REPEATED) + post("/up", large) + LAST;
    await transportsOf(await start(app, { http }), sent);
    expect(bodies.map((body) => large.startsWith(body) && body.length)).toEqual([20_000, large.length]);
  });

  test.each([
    ["a request with a repeated header", head("GET /", ...REPEATED)],
    ["half a body", post("/", "body").slice(0, -2)],
    ["one byte", "G"],
    ["a line of 40 requests", head("GET /").repeat(40)],
  ])("a handler learns that its client has left, though %s waits behind it", async (_, behind) => {
    const [app, begun, aborted] = [namingApp(), gate(), gate()];
    app.get("/poll", (_, { signal }) => {
      begun.open();
      return once(signal, "abort").then(() => aborted.open(signal.reason.message));
    });
    const { socket } = await dial(await start(app, { http }), head("GET /poll") + behind);
    await begun;
    socket.destroy();
    expect(await aborted).toContain("The client left");
  });

  test("a client that closes its side with its request still gets a response that needs no wait", async () => {
    const app = newApp();
    app.get("/", () => "<now>");
    const server = await start(app, { http });
    const exchange = async (_, at) => {
      const { socket, ended } = await dial(server);
      socket.end(head("GET /").repeat(1 + (at % 2)));
      return (await ended).includes("<now>");
    };
    expect(await Promise.all(Array.from({ length: 50 }, exchange))).toEqual(Array(50).fill(true));
  });

  test("a connection's last response arrives whole, though an upload waits behind it", async () => {
    const app = namingApp();
    const large = new Uint8Array(8_000_000);
    app.get("/large", () => sleep(100, reply.stream(large, { headers: { connection: "close" } })));
    const { socket, ended } = await dial(
      await start(app, { http }),
      head("GET /large") + post("/", "x".repeat(1_000_000)),
    );
    socket.on("data", () => setTimeout(() => socket.resume(), 2, socket.pause()));
    expect((await ended).length).toBeGreaterThan(large.length);
  });
});
