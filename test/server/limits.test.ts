import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { dependency, reply, t } from "typewell";
import { describe, expect, test } from "vitest";
import { newApp } from "../support/transports.js";
import { dial, echo, gate, HANDSHAKE, head, openSocket, start } from "./support.js";

const MiB = 1024 * 1024;
const JSON_BODY = "Content-Type: application/json";
const CHUNKED = "Transfer-Encoding: chunked";
const chunk = (text) => `${text.length.toString(16)}\r\n${text}\r\n`;

function shop(options = {}) {
  const app = newApp(options);
  app.get("/", () => "home");
  app.post("/notes", { params: { note: t.object({ text: t.string() }) } }, ({ note }) => note.text.length);
  return app;
}

/** Sends everything before it reads anything, as Python's clients do. */
async function sendThenRead(server, request) {
  const { socket, ended } = await dial(server);
  socket.pause();
  await new Promise((resolve, reject) => socket.write(request, (error) => (error ? reject(error) : resolve())));
  socket.resume();
  return ended;
}

describe("headers", () => {
  test("a pipelined request is refused in its turn, and the refusal is logged", async () => {
    const app = shop();
    app.get("/later", () => sleep(20, "later"));
    const { ended } = await dial(await start(app, { accessLog: true }), `${head("GET /later")}NONSENSE\r\n\r\n`);
    expect(await ended).toMatch(/^HTTP\/1.1 200 .*"later"HTTP\/1.1 400 /s);
    expect(app.log.lines).toMatchObject([{ status: 200 }, { msg: "refused", status: 400, client: "127.0.0.1" }]);
  });

  test("60 KiB pass by default, and 65 KiB are a 431 that names the limit", async () => {
    const server = await start(shop());
    await (await dial(server, head("GET /", `X-Big: ${"x".repeat(60 * 1024)}`))).until('"home"');
    const { ended } = await dial(server, head(`GET /?${"x".repeat(65 * 1024)}`));
    expect(await ended).toMatch(/^HTTP\/1.1 431 .*65536 bytes \(headerSize\)/s);
  });

  test("a client that is still sending gets its 431", async () => {
    const answer = await sendThenRead(await start(shop()), head("GET /", `X-Big: ${"x".repeat(4 * MiB)}`));
    expect(answer).toMatch(/^HTTP\/1.1 431 /);
  });

  test("one that comes after two thousand others is seen", async () => {
    const app = newApp();
    app.get("/", (_, { request }) => `<${request.cookies.last}>`);
    const many = Array.from({ length: 2100 }, (_, at) => `x${at}: 1`);
    const { until } = await dial(await start(app), head("GET /", ...many, "Cookie: last=seen"));
    expect(await until(">")).toContain("<seen>");
  });

  test.each([
    ["nothing", ""],
    ["half of them", "GET / HTTP/1.1\r\nHost: test\r\n"],
  ])("a client that sends %s gets a 408", async (_, sent) => {
    const { ended } = await dial(await start(shop({ limits: { headersTimeout: 0.05 } })), sent);
    expect(await ended).toMatch(/^HTTP\/1.1 408 .*0.05 seconds \(headersTimeout\)/s);
  });

  test("a request that is completed after its 408 is not run", async () => {
    const app = newApp({ limits: { headersTimeout: 0.05 } });
    let runs = 0;
    app.get("/", () => ++runs);
    const server = await start(app);
    const { socket, until, ended } = await dial(server, "GET / HTTP/1.1\r\n", { allowHalfOpen: true });
    await until("408");
    socket.end("Host: test\r\n\r\n");
    await ended;
    await server.close();
    expect(runs).toBe(0);
  });

  test.each([
    ["no HTTP at all", "hello\r\n\r\n"],
    ["two lengths", head("POST /notes", "Content-Length: 1", "Content-Length: 2")],
    ["a length beside chunks", head("POST /notes", "Content-Length: 1", CHUNKED)],
    ["a negative length", head("POST /notes", "Content-Length: -1")],
    ["a bad chunk", `${head("POST /notes", JSON_BODY, CHUNKED)}zz\r\n`],
  ])("%s is a 400", async (_, sent) => {
    const app = shop();
    const server = await start(app);
    expect(await (await dial(server, sent)).ended).toMatch(/^HTTP\/1.1 400 .*not valid HTTP: \w/s);
    await server.close();
    expect(app.log.errors()).toEqual([]);
  });

  test("a refusal follows the app's format for errors", async () => {
    const { ended } = await dial(await start(shop({ errors: "problem" })), "hello\r\n\r\n");
    expect(await ended).toMatch(/application\/problem\+json.*"title":"Bad Request".*"status":400/s);
  });
});

describe("bodies", () => {
  test("a declared length over the limit is refused before any of the body, and without a 100", async () => {
    const request = head("POST /notes", JSON_BODY, `Content-Length: ${10 * MiB + 1}`, "Expect: 100-continue");
    const { ended } = await dial(await start(shop()), request);
    expect(await ended).toMatch(/^HTTP\/1.1 413 .*connection: close.*10485760 bytes \(bodySize\)/s);
  });

  test("a client that waits for a 100 gets it when the body is wanted", async () => {
    const request = head("POST /notes", JSON_BODY, "Content-Length: 13", "Expect: 100-continue");
    const { socket, until } = await dial(await start(shop()), request);
    await until("100 Continue");
    socket.write('{"text":"ab"}');
    expect(await until("\r\n\r\n2")).toContain("200 OK");
  });

  test.each([
    ["a 413 for a declared length", "/notes", `Content-Length: ${12 * MiB}`, 413],
    ["a 413 for chunks", "/notes", CHUNKED, 413],
    ["a 404", "/nowhere", `Content-Length: ${12 * MiB}`, 404],
  ])("a client that sends all of a large body before it reads gets %s", async (_, path, framing, status) => {
    const server = await start(shop({ limits: { bodySize: 1000 } }));
    const text = "x".repeat(12 * MiB);
    const body = framing === CHUNKED ? chunk(text) + chunk("") : text;
    const answer = await sendThenRead(server, head(`POST ${path}`, JSON_BODY, framing) + body);
    expect(answer).toMatch(new RegExp(`^HTTP/1.1 ${status} .*connection: close.*}$`, "s"));
  });

  test.each([
    ["40 MiB over the limit", JSON_BODY, 40 * MiB],
    ["an upload of 80 MiB, within the limit", "Content-Type: multipart/form-data; boundary=B", 80 * MiB],
    ["200 KiB on a connection that it will not reuse", "Connection: close", 200 * 1024],
  ])("a client that reads only once it has sent %s gets its response", async (_, header, length) => {
    const { socket, ended } = await dial(
      await start(shop()),
      head("POST /nowhere", header, `Content-Length: ${length}`),
    );
    socket.pause();
    for (const size of [1024, 1024, length - 2048]) {
      await sleep(20);
      expect(await new Promise((written) => socket.write(Buffer.alloc(size), written))).toBeFalsy();
    }
    socket.resume();
    expect(await ended).toMatch(/^HTTP\/1.1 404 /);
  });

  test("a large response does not deadlock with a body that is not read", async () => {
    const app = newApp();
    app.post("/", () => "x".repeat(16 * MiB));
    const request = head("POST /", `Content-Length: ${16 * MiB}`) + "y".repeat(16 * MiB);
    expect((await sendThenRead(await start(app), request)).length).toBeGreaterThan(16 * MiB);
  });

  test("a rejected body is discarded for as long as it keeps coming, but does not hold up a shutdown", async () => {
    const server = await start(shop({ limits: { shutdownTimeout: 15 } }));
    const request = head("POST /nowhere", `Content-Length: ${MiB}`);
    const { socket, until } = await dial(server, request, { allowHalfOpen: true });
    await until("404");
    const trickle = setInterval(() => socket.write("x"), 20);
    socket.once("close", () => clearInterval(trickle));
    await sleep(2500);
    expect(socket.destroyed).toBe(false);
    await expect(server.close()).resolves.toBeUndefined();
  });

  test("a refused body is not read to its end", async () => {
    const request = head("POST /notes", JSON_BODY, `Content-Length: ${256 * MiB}`);
    const { socket, ended } = await dial(await start(shop()), request, { allowHalfOpen: true });
    const block = Buffer.alloc(MiB);
    let sent = 0;
    while (sent < 256 && !(await new Promise((written) => socket.write(block, written)))) sent++;
    expect(sent).toBeLessThan(100);
    expect(await ended).toMatch(/^HTTP\/1.1 413 /);
  });

  test("a small unread body is skipped, and the connection takes the next request", async () => {
    const { socket, until } = await dial(await start(shop()), head("POST /nowhere", "Content-Length: 5"));
    await until("404");
    socket.write(`hello${head("GET /")}`);
    expect(await until('"home"')).toContain("200 OK");
  });

  test("a length that is too small gives the handler no more than it says", async () => {
    const request = `${head("POST /notes", JSON_BODY, "Content-Length: 5")}{"text":"ab"}`;
    expect(await (await dial(await start(shop()), request)).ended).toMatch(/^HTTP\/1.1 4\d\d /);
  });

  test("a length that is too large is a 400 once the client has finished", async () => {
    const { socket, ended } = await dial(await start(shop()), head("POST /notes", JSON_BODY, "Content-Length: 99"));
    socket.end('{"text":"ab"}');
    expect(await ended).toMatch(/^HTTP\/1.1 400 .*cut short/s);
  });

  test.each([
    ["a declared length", "Content-Length: 99", "{"],
    ["chunks", CHUNKED, chunk("{")],
  ])("silence inside a body with %s is a 408", async (_, framing, part) => {
    const server = await start(shop({ limits: { bodyTimeout: 0.05 } }));
    const { ended } = await dial(server, head("POST /notes", JSON_BODY, framing) + part);
    expect(await ended).toMatch(/^HTTP\/1.1 408 .*0.05 seconds \(bodyTimeout\)/s);
  });

  test("an upload may outlast the time for headers", async () => {
    const server = await start(shop({ limits: { headersTimeout: 0.3 } }));
    const upload = await dial(server, head("POST /notes", JSON_BODY, CHUNKED) + chunk('{"text":'));
    await (await dial(server)).until("408");
    upload.socket.write(chunk('"abc"}') + chunk(""));
    expect(await upload.until("\r\n\r\n3")).toMatch(/^HTTP\/1.1 200/);
  });

  test("an answer may stream the body back while it is still coming", async () => {
    const app = newApp();
    app.post("/", (_, { request }) => reply.stream(request.stream()));
    const { socket, until } = await dial(await start(app), head("POST /", CHUNKED) + chunk("first"));
    await until("first");
    socket.write(chunk("second") + chunk(""));
    expect(await until("0\r\n\r\n")).toContain("second");
  });
});

test("an idle connection is kept for 75 seconds, or closed after what the option says", async () => {
  expect(await (await dial(await start(shop()), head("GET /"))).until('"home"')).toContain("Keep-Alive: timeout=75");
  const { ended } = await dial(await start(shop(), { timeoutKeepAlive: 0.05 }), head("GET /"));
  expect(await ended).toMatch(/keep-alive.*"home"$/s);
});

describe("sendTimeout", () => {
  test("a client that stops reading a stream is dropped, and the stream's dependencies are cleaned up", async () => {
    const app = newApp({ limits: { sendTimeout: 0.1 } });
    const cleaned = gate();
    const held = dependency(function* () {
      try {
        yield;
      } finally {
        cleaned.open("cleaned");
      }
    });
    app.get("/", { dependencies: [held] }, function* () {
      for (;;) yield new Uint8Array(MiB);
    });
    (await dial(await start(app), head("GET /"))).socket.pause();
    expect(await cleaned).toBe("cleaned");
  });

  test("a client that does not read a whole answer is dropped before its end", async () => {
    const app = newApp({ limits: { sendTimeout: 0.1 } });
    const over = gate();
    app.get("/", (_, ctx) => {
      ctx.background(over.open);
      return reply.stream(new Uint8Array(32 * MiB));
    });
    const { socket, ended } = await dial(await start(app), head("GET /"));
    socket.pause();
    await over;
    socket.resume();
    expect((await ended).length).toBeLessThan(32 * MiB);
  });

  test("neither a client that keeps reading nor a stream that then falls silent is dropped", async () => {
    const app = newApp({ limits: { sendTimeout: 1 } });
    const rest = gate();
    app.get("/", async function* () {
      yield new Uint8Array(48 * MiB);
      await rest;
      yield new Uint8Array(1);
    });
    let size = 0;
    for await (const { length } of (await fetch((await start(app)).url)).body) {
      if (Math.floor((size + length) / MiB) > Math.floor(size / MiB)) await sleep(60);
      size += length;
      if (size === 48 * MiB) await sleep(2500).then(rest.open);
    }
    expect(size).toBe(48 * MiB + 1);
  });
});

describe("limitConcurrency", () => {
  test("an answer that waits for a slow reader counts", async () => {
    const app = shop();
    const begun = gate();
    app.get("/large", () => {
      begun.open();
      return reply.stream(new Uint8Array(32 * MiB));
    });
    const server = await start(app, { limitConcurrency: 1 });
    (await dial(server)).socket.pause().write(head("GET /large"));
    await begun;
    expect((await fetch(server.url)).status).toBe(503);
  });

  test("past it the answer is a 503, until a request ends", async () => {
    const app = shop();
    const [begun, release] = [gate(), gate()];
    app.get("/slow", () => {
      begun.open();
      return release;
    });
    const server = await start(app, { limitConcurrency: 1 });
    await dial(server);
    const slow = fetch(`${server.url}/slow`);
    await begun;
    const refused = await fetch(server.url);
    expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "1"]);
    expect((await refused.json()).detail).toContain("limitConcurrency");
    release.open("done");
    expect((await slow).status).toBe(200);
    expect((await fetch(server.url)).status).toBe(200);
  });

  test("open streams and WebSockets count, and give their place back", async () => {
    const app = shop();
    app.websocket("/ws", echo);
    app.get("/events", { format: "sse" }, async function* (_, { signal }) {
      yield 1;
      await once(signal, "abort");
    });
    const server = await start(app, { limitConcurrency: 2 });
    const events = await dial(server, head("GET /events"));
    await events.until("data: 1");
    const chat = await openSocket(`${server.url}/ws`);
    expect(await (await dial(server, head("GET /ws", ...HANDSHAKE))).ended).toMatch(/^HTTP\/1.1 503/);
    events.socket.destroy();
    chat.socket.close();
    await chat.closed;
    await expect.poll(async () => (await fetch(server.url)).status, { timeout: 10_000 }).toBe(200);
    await openSocket(`${server.url}/ws`);
    await expect.poll(async () => (await fetch(server.url)).status, { timeout: 10_000 }).toBe(200);
  });
});
