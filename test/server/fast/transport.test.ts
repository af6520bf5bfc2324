import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { setTimeout as sleep } from "node:timers/promises";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { reply } from "typewell";
import { describe, expect, onTestFinished, test } from "vitest";
import { newApp } from "../../support/transports.js";
import { dial, echo, gate, HANDSHAKE, head, start } from "../support.js";
import { LAST, namingApp, transportsOf } from "./naming-app.js";

describe("which transport reads a request", () => {
  test.each([
    ["a cookie and a Latin-1 value", head("GET /?a=1", "Cookie: a=1", "X-Name: café", "Connection: keep-alive")],
    ["a body of 64 KiB", head("POST /", "Content-Length: 65536") + "x".repeat(65536)],
  ])("one with %s stays on the fast transport", async (_, request) => {
    expect(await transportsOf(await start(namingApp()), request + LAST)).toEqual(["fast", "fast"]);
  });

  test("so does one that comes in pieces", async () => {
    const pieces = ["PO", "ST / HT", "TP/1.1\r\nHo", "st: test\r", "\nContent-Length: 2\r\n\r", "\na", `b${LAST}`];
    expect(await transportsOf(await start(namingApp()), ...pieces)).toEqual(["fast", "fast"]);
  });

  test("a head in very many pieces goes to node:http, which does not read it again for each", async () => {
    expect(await transportsOf(await start(namingApp()), ...LAST)).toEqual(["node"]);
  });

  test.each([
    ["HTTP/1.0", "GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n"],
    ["a whole URL", head("GET http://test/")],
    ["a repeated header", head("GET /", "X-A: 1", "x-a: 2")],
    ["a tab", head("GET /", "X-A: a\tb")],
    ["an empty line before it", `\r\n${head("GET /")}`],
    ["chunks", `${head("GET /", "Transfer-Encoding: chunked")}0\r\n\r\n`],
    ["an Expect", head("POST /", "Expect: 100-continue")],
    ["an offer of h2c", head("GET /", "Connection: Upgrade", "Upgrade: h2c")],
    ["a larger body", head("POST /", "Content-Length: 65537") + "x".repeat(65537)],
  ])("one with %s takes its connection to node:http, for good", async (_, request) => {
    const sent = head("GET /") + request + LAST;
    expect(await transportsOf(await start(namingApp()), sent)).toEqual(["fast", "node", "node"]);
  });

  test("a WebSocket opens on a connection that the fast transport has used", async () => {
    const app = namingApp();
    app.websocket("/ws", echo);
    const { until } = await dial(await start(app), head("GET /") + head("GET /ws", ...HANDSHAKE));
    expect(await until("101 Switching")).toContain("<fast>");
  });

  test('http: "node" leaves all to node:http, and another value is an error', async () => {
    expect(await transportsOf(await start(namingApp(), { http: "node" }), LAST)).toEqual(["node"]);
    await expect(start(namingApp(), { http: "h11" })).rejects.toThrow("auto or node");
  });

  test.each(["http.server.request.start", "http.server.response.finish"])(
    "a subscriber to %s sees the requests of each later connection",
    async (channel) => {
      const app = namingApp();
      const server = await start(app);
      const seen = [];
      const note = ({ request }) => seen.push(request.url);
      subscribe(channel, note);
      onTestFinished(() => void unsubscribe(channel, note));
      expect([await transportsOf(server, LAST), await transportsOf(server, LAST)]).toEqual([["node"], ["node"]]);
      expect(seen).toEqual(["/", "/"]);
      expect(app.log.lines).toEqual([{ level: "debug", msg: expect.stringContaining("tracer") }]);
    },
  );

  test("a tracer sees a response finish in its own request's AsyncLocalStorage context", async () => {
    const [app, storage, seen] = [newApp(), new AsyncLocalStorage(), []];
    app.get("/{id}", ({ id }) => storage.enterWith(id));
    const note = ({ request }) => seen.push(`${request.url} ${storage.getStore()}`);
    subscribe("http.server.response.finish", note);
    onTestFinished(() => void unsubscribe("http.server.response.finish", note));
    const server = await start(app);
    await Promise.all(["a", "b"].map((id) => transportsOf(server, head(`GET /${id}`, "Connection: close"))));
    expect(seen.sort()).toEqual(["/a a", "/b b"]);
  });

  test.each(["bun", "deno"])("it stands aside where process.versions names %s", async (runtime) => {
    process.versions[runtime] = "1.0.0";
    onTestFinished(() => void delete process.versions[runtime]);
    const app = namingApp();
    expect(await transportsOf(await start(app), LAST)).toEqual(["node"]);
    expect(app.log.lines).toEqual([{ level: "debug", msg: expect.stringMatching(new RegExp(runtime, "i")) }]);
  });
});

describe.each(["auto", "node"])("with http: %s", (http) => {
  test.each([
    ["a value", "x-note", "a\r\nset-cookie: stolen=1"],
    ["a value, by a bare LF", "x-note", "a\nset-cookie: stolen=1"],
    ["a value, by characters whose low bytes are CRLF", "x-note", "a\u010d\u010aset-cookie: stolen=1"],
    ["a name", "x-note: a\r\nset-cookie", "stolen=1"],
  ])("a response cannot be split in %s", async (_, name, value) => {
    const app = newApp();
    app.get("/set", (_, { response }) => response.headers.set(name, value));
    app.get("/unchecked", () => {
      const made = reply.text("x");
      made.headers.lines.push(name, value);
      return made;
    });
    const { ended } = await dial(await start(app, { http }), head("GET /set") + head("GET /unchecked"));
    expect(await ended).not.toContain("stolen");
    expect(app.log.errors()).toHaveLength(2);
  });

  test.each(["0", "2"])("a stream cannot send more than its content-length of %s", async (length) => {
    const app = newApp();
    app.get("/", () => reply.stream(["HTTP/1.1 200 Forged"], { headers: { "content-length": length } }));
    expect(await (await dial(await start(app, { http }), head("GET /"))).ended).not.toContain("Forged");
    expect(app.log.errors()).toEqual([expect.stringContaining("content-length")]);
  });

  test.each(["0x5", "5.0", "", "5, 5"])("a stream's content-length of %j is not sent", async (length) => {
    const app = newApp();
    app.get("/", () => reply.stream(["hello"], { headers: { "content-length": length } }));
    const response = await fetch((await start(app, { http })).url);
    expect([response.headers.get("content-length"), await response.text()]).toEqual([null, "hello"]);
  });

  test("the signal aborts when the client leaves in the middle of a large response", async () => {
    const [app, aborted] = [newApp(), gate()];
    app.get("/", (_, { signal }) => {
      signal.onabort = () => aborted.open(signal.reason.message);
      return reply.stream(new Uint8Array(32_000_000));
    });
    const { socket, until } = await dial(await start(app, { http }), head("GET /"));
    await until("200 OK");
    socket.resetAndDestroy();
    expect(await aborted).toContain("The client left");
  });

  test("a request does not inherit an AsyncLocalStorage value from an earlier one on its connection", async () => {
    const [app, storage, inherited] = [newApp(), new AsyncLocalStorage(), []];
    onTestFinished(() => storage.disable());
    const enter = () => {
      inherited.push(storage.getStore());
      storage.enterWith("private");
    };
    app.get("/now", enter);
    app.get("/later", () => sleep(1, enter()));
    app.get("/end", () => "<end>");
    const { socket, until } = await dial(await start(app, { http }), head("GET /now"));
    await until("200 OK");
    const handedOver = head("GET /later", "X-A: 1", "X-A: 2") + head("GET /later").repeat(40);
    const offer = head("GET /now", "Connection: Upgrade", "Upgrade: h2c");
    socket.write(head("GET /now") + head("GET /later").repeat(40) + handedOver + offer + head("GET /end"));
    await until("<end>");
    expect(inherited).toEqual(Array(84).fill(undefined));
  });

  test("a head that comes a byte at a time gets its 408 while it is still coming", async () => {
    const server = await start(namingApp({ limits: { headersTimeout: 0.3 } }), { http });
    const { socket, until } = await dial(server, head("GET /"), { noDelay: true });
    await until(">");
    socket.write("GET / HTTP/1.1\r\nX-Slow: ");
    const trickle = setInterval(() => socket.write("x"), 5);
    onTestFinished(() => clearInterval(trickle));
    expect(await until("(headersTimeout)")).toContain("HTTP/1.1 408 ");
  });

  test.each(["\r\n", "\r\n\r\n", "\r"])(
    "%j after a request leaves the connection idle, and not late with a head",
    async (extra) => {
      const server = await start(namingApp({ limits: { headersTimeout: 0.5, keepAliveTimeout: 0.5 } }), { http });
      expect(await (await dial(server, `${head("GET /")}${extra}`)).ended).toMatch(/>"$/);
    },
  );
});

test("a body's buffer holds no head and no other request's bytes, and is not used again", async () => {
  const app = namingApp();
  const buffers = [];
  app.post("/keep", (_, { incoming }) => incoming.read(({ buffer }) => void buffers.push(buffer), 30));
  const post = (body) => head("POST /keep", `Content-Length: ${body.length}`) + body;
  const server = await start(app);
  await transportsOf(server, post("<one>") + post("<two>"), post("<three>"), `${post("<four>")}${LAST}`);
  const texts = buffers.map((buffer) => Buffer.from(buffer).toString());
  expect(texts).toEqual(["<one>", "<two>", "<three>", "<four>"]);
});

test("a header or a path that the app keeps does not keep its request's bytes alive", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const heapSize = () => collect() ?? getHeapStatistics().used_heap_size;
  const [app, kept] = [namingApp(), []];
  app.get("/keep/{id}", (_, { request, path }) => void kept.push(request.headers.get("x-api-key"), path));
  const server = await start(app);
  const request = head(`GET /keep/${"1".repeat(30)}`, `X-Api-Key: ${"k".repeat(30)}`, `Cookie: ${"c".repeat(40_000)}`);
  await transportsOf(server, request + LAST);
  const before = heapSize();
  expect(await transportsOf(server, ...Array(300).fill(request), LAST)).toEqual(["fast"]);
  // Their heads have 12 MB.
  expect([kept.length, heapSize() - before < 4_000_000]).toEqual([602, true]);
});
