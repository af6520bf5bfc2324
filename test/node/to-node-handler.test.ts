import { once } from "node:events";
import { App, dependency, HttpError, reply, t } from "typewell";
import { cors } from "typewell/middleware";
import { toNodeHandler } from "typewell/node";
import { describe, expect, test, vi } from "vitest";
import { dial, gate, HANDSHAKE, head, openSocket } from "../server/support.js";
import { newApp } from "../support/transports.js";
import { EXPRESS, host, jsonOf, posting, textOf } from "./support.js";

describe.each(EXPRESS)("inside Express %s", (_, express) => {
  /** The app at `/v2`, and behind it a handler that shows what it was passed. */
  function inside(app, before = (_host) => {}) {
    const outer = express().disable("x-powered-by");
    before(outer);
    outer.use("/v2", toNodeHandler(app));
    outer.use(express.text({ type: "*/*" }), (req, res) =>
      res.json({ passed: `${req.method} ${req.url}`, headers: res.getHeaderNames(), body: req.body }),
    );
    return host(outer, app);
  }

  test("what the app lacks is passed on untouched, and no middleware of the app sees it", async () => {
    const app = newApp();
    const seen = [];
    app.use(async (ctx, next) => {
      seen.push(await ctx.request.text());
      ctx.response.headers.set("x-typewell", "1");
      return next();
    });
    app.get("/items", () => "ours");
    const inner = newApp();
    inner.get("/known", () => "inner");
    app.mount("/inner", inner);
    const send = await inside(app);
    for (const path of ["/v2/old", "/v2/items", "/v2/inner/unknown", "/v2/v2/items"])
      expect(await jsonOf(send(path, posting("text/plain", "whole")))).toEqual({
        passed: `POST ${path}`,
        headers: [],
        body: "whole",
      });
    expect(await jsonOf(send("/v2/v2/items"))).toMatchObject({ passed: "GET /v2/v2/items" });
    expect(seen).toEqual([]);
    expect(await jsonOf(send("/v2/items"))).toBe("ours");
    expect(await jsonOf(send("/v2/inner/known"))).toBe("inner");
  });

  test("a handler's own 404 is sent", async () => {
    const app = newApp();
    app.get("/items/{id}", () => new HttpError(404, "No such item"));
    const response = await (await inside(app))("/v2/items/7");
    expect([response.status, await response.json()]).toEqual([404, { detail: "No such item" }]);
  });

  test("a CORS preflight goes to whoever has the method that it asks about", async () => {
    const app = newApp();
    app.use(cors({ origins: ["https://shop.test"], methods: ["PUT"] }));
    app.put("/items", () => null);
    const send = await inside(app);
    const ask = (method) =>
      send("/v2/items", {
        method: "OPTIONS",
        headers: { origin: "https://shop.test", "access-control-request-method": method },
      });
    expect((await ask("PUT")).headers.get("access-control-allow-origin")).toBe("https://shop.test");
    expect(await jsonOf(ask("DELETE"))).toMatchObject({ passed: "OPTIONS /v2/items" });
  });

  test.each([
    [undefined, "/v2"],
    ["/v2", "/v2"],
    ["/proxy", "/proxy/v2"],
  ])("with the rootPath %s, links, redirects and the docs are under %s", async (rootPath, prefix) => {
    const app = newApp({ rootPath });
    app.get("/items", { name: "items" }, (_, { urlFor, request }) => [urlFor("items"), request.url.pathname]);
    const send = await inside(app);
    expect(await jsonOf(send("/v2/items"))).toEqual([`${prefix}/items`, `${prefix}/items`]);
    expect((await send("/v2/items/?a=1")).headers.get("location")).toBe(`${prefix}/items?a=1`);
    expect(await textOf(send("/v2/docs"))).toContain(`"${prefix}/openapi.json"`);
    expect((await jsonOf(send("/v2/openapi.json"))).servers).toEqual([{ url: prefix }]);
  });

  test.each([
    [false, "127.0.0.1", "http:"],
    [true, "203.0.113.9", "https:"],
  ])("with trust proxy %s, the client is %s", async (trusts, address, protocol) => {
    const app = newApp();
    app.get("/me", (_, { request }) => [request.client.host, request.url.protocol]);
    const send = await inside(app, (outer) => outer.set("trust proxy", trusts));
    const headers = { "x-forwarded-for": "203.0.113.9", "x-forwarded-proto": "https" };
    expect(await jsonOf(send("/v2/me", { headers }))).toEqual([address, protocol]);
  });

  test("headers of the host's middleware count, in the request and in the response", async () => {
    const app = newApp();
    app.get("/me", (_, { request, response }) => {
      response.setCookie("b", "2");
      response.setCookie("c", "3");
      return reply.json(request.headers.get("x-user"), { headers: { vary: "Cookie", "cache-control": "no-store" } });
    });
    const send = await inside(app, (outer) =>
      outer.use((req, res, next) => {
        req.headers["x-user"] = "checked";
        res.cookie("a", "1").vary("Origin").set({ "x-host": "kept", "cache-control": "public" });
        next();
      }),
    );
    const response = await send("/v2/me", { headers: { "x-user": "forged" } });
    expect(await response.json()).toBe("checked");
    expect(response.headers.getSetCookie().map((line) => line.slice(0, 3))).toEqual(["a=1", "b=2", "c=3"]);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      vary: "Origin, Cookie",
      "x-host": "kept",
      "cache-control": "no-store",
    });
  });

  test("a request is aborted when its client leaves, and not when its body has been read", async () => {
    const app = newApp();
    const [begun, aborted] = [gate(), gate()];
    app.post("/slow", async (_, { request, signal }) => {
      await request.json();
      await new Promise(setImmediate);
      begun.open(signal.aborted);
      await once(signal, "abort");
      aborted.open();
    });
    const send = await inside(app, (outer) => outer.use(express.json()));
    const { socket } = await dial(
      send,
      `${head("POST /v2/slow", "Content-Type: application/json", "Content-Length: 2")}{}`,
    );
    expect(await begun).toBe(false);
    socket.destroy();
    await aborted;
  });

  test("a stream arrives item by item, and is cleaned up when its client leaves", async () => {
    const app = newApp();
    const closed = gate();
    const resource = dependency(function* () {
      try {
        yield 1;
      } finally {
        closed.open();
      }
    });
    app.get("/events", { format: "sse", params: { resource } }, async function* (_, { signal }) {
      yield "first";
      await once(signal, "abort");
    });
    const { socket, until } = await dial(await inside(app), head("GET /v2/events"));
    await until('data: "first"');
    socket.destroy();
    await closed;
  });

  test("each event is flushed, as the host's compression needs", async () => {
    const app = newApp();
    const flush = vi.fn();
    app.get("/events", { format: "sse" }, function* () {
      yield* [1, 2];
    });
    const send = await inside(app, (outer) => outer.use((_req, res, next) => next(void Object.assign(res, { flush }))));
    expect(await textOf(send("/v2/events"))).toBe("data: 1\n\ndata: 2\n\n");
    expect(flush).toHaveBeenCalledTimes(2);
  });

  test("a response that the host has sent meanwhile is left alone", async () => {
    const app = newApp();
    const timedOut = gate();
    app.get("/slow", () => timedOut);
    const send = await inside(app, (outer) =>
      outer.use((_req, res, next) => {
        next();
        res.status(503).send("timeout");
        timedOut.open();
      }),
    );
    expect(await textOf(send("/v2/slow"))).toBe("timeout");
    await app.close();
    expect(app.log.errors()).toEqual([]);
  });
});

describe("on a plain server", () => {
  const serving = (app) => host(toNodeHandler(app), app);

  test("without next, the app sends its own 404 and 405, and keep-alive is the server's", async () => {
    const app = newApp();
    app.get("/items", () => "é");
    const send = await serving(app);
    send.server.keepAliveTimeout = 42_000;
    expect((await send("/none")).status).toBe(404);
    expect((await send("/items", { method: "POST" })).status).toBe(405);
    const response = await send("/items");
    expect([await response.json(), response.headers.get("keep-alive")]).toEqual(["é", "timeout=42"]);
    expect((await send("/items", { method: "HEAD" })).headers.get("content-length")).toBe("4");
  });

  test("connect's prefix is worked out from originalUrl", async () => {
    const app = newApp();
    app.get("/{rest:path}", (_, { request }) => request.rootPath);
    const handler = toNodeHandler(app);
    const send = await host(
      (req, res) => handler(Object.assign(req, { originalUrl: req.url, url: req.url.replace(/^\/api\/?/, "/") }), res),
      app,
    );
    for (const path of ["/api/a?b=/c", "/api/", "/api"]) expect(await jsonOf(send(path))).toBe("/api");
  });

  test("a connection is still usable after a body that was rejected halfway", async () => {
    const app = newApp({ limits: { bodySize: 10 } });
    app.post("/", (_, { request }) => request.text());
    app.get("/", () => "second");
    const chunk = `40000\r\n${"x".repeat(0x40000)}\r\n`;
    const first = `${head("POST /", "Transfer-Encoding: chunked")}${chunk.repeat(4)}0\r\n\r\n`;
    const { until } = await dial(await serving(app), first + head("GET /"));
    expect(await until("second")).toMatch(/^HTTP\/1.1 413/);
  });

  test("a pipelined request is cleaned up when its connection closes", async () => {
    const app = newApp();
    const [begun, aborted] = [gate(), []];
    app.get("/{n}", async ({ n }, { signal }) => {
      if (n === "2") begun.open();
      await once(signal, "abort");
      aborted.push(n);
    });
    const { socket } = await dial(await serving(app), head("GET /1") + head("GET /2"));
    await begun;
    socket.destroy();
    await app.close();
    expect(aborted.sort()).toEqual(["1", "2"]);
  });

  test("a failed start is a logged 500, and the next request tries again", async () => {
    const app = newApp();
    app.onStartup(vi.fn().mockRejectedValueOnce(new Error("no database")));
    app.get("/", () => "up");
    const send = await serving(app);
    expect((await send("/")).status).toBe(500);
    expect(app.log.errors()).toEqual(["no database"]);
    expect(await jsonOf(send("/"))).toBe("up");
  });

  test("app.close() waits for a request and its background task", async () => {
    const app = newApp();
    const [begun, mayEnd, order] = [gate(), gate(), []];
    app.onShutdown(() => order.push("shutdown"));
    app.get("/", async (_, { background }) => {
      begun.open();
      await mayEnd;
      background(async () => order.push(await new Promise((done) => setTimeout(done, 5, "task"))));
      return "done";
    });
    const response = (await serving(app))("/");
    await begun;
    const closing = app.close();
    mayEnd.open();
    expect(await jsonOf(response)).toBe("done");
    await closing;
    expect(order).toEqual(["task", "shutdown"]);
  });

  test("a stream that fails does not look complete", async () => {
    const app = newApp();
    app.get("/", async function* () {
      yield 1;
      throw new Error("broken");
    });
    await expect(textOf((await serving(app))("/"))).rejects.toThrow();
    expect(app.log.errors()).toEqual(["broken"]);
  });

  test.each([undefined, () => {}, new App().fetch])("%s is rejected as no App", (value) => {
    expect(() => toNodeHandler(value)).toThrow("toNodeHandler takes an App");
  });
});

describe("upgrade", () => {
  async function chat(options) {
    const app = newApp(options);
    app.websocket("/echo", { params: { room: t.int() } }, async ({ room }, socket) => {
      for await (const message of socket) await socket.send(`${room} ${message}`);
    });
    app.post("/text", (_, { request }) => request.text());
    const handler = toNodeHandler(app);
    const send = await host(handler, app);
    send.server.on("upgrade", handler.upgrade);
    return Object.assign(send, { app });
  }

  test("a WebSocket is served under the rootPath, and closed with the app", async () => {
    const { url, app } = await chat({ rootPath: "/v2" });
    const socket = await openSocket(`${url}/v2/echo?room=7`);
    expect(`${await socket.ask("hello")}`).toBe("7 hello");
    await app.close();
    expect(await socket.closed).toBe(1001);
  });

  test.each([
    ["/echo?room=x", HANDSHAKE, 422],
    ["/none", HANDSHAKE, 404],
    ["/echo?room=1", HANDSHAKE.slice(0, 3), 400],
  ])("a bad handshake at %s gets an HTTP error (%#)", async (path, headers, status) => {
    const { ended } = await dial(await chat(), head(`GET ${path}`, ...headers));
    expect(await ended).toMatch(new RegExp(`^HTTP/1.1 ${status} .*"detail"`, "s"));
  });

  test("a path that the app lacks is left to the server's other listener", async () => {
    const send = await chat();
    send.server.on("upgrade", (req, socket) => req.url === "/other" && setTimeout(() => socket.end("theirs"), 20));
    expect(await (await dial(send, head("GET /other", ...HANDSHAKE))).ended).toBe("theirs");
    expect(`${await (await openSocket(`${send.url}/echo?room=1`)).ask("ours")}`).toBe("1 ours");
  });

  test.each([
    ["with its head", "body", ""],
    ["later", "", "body"],
  ])("an offer of another protocol is ignored, where the body comes %s", async (_, first, rest) => {
    const send = await chat();
    const offered = once(send.server, "connection").then(([peer]) => vi.waitUntil(() => peer.bytesRead > 0));
    const request = head("POST /text", "Connection: Upgrade", "Upgrade: h2c", "Content-Length: 4");
    const { socket, until } = await dial(send, request + first);
    await offered;
    socket.write(rest);
    expect(await until('"body"')).toMatch(/^HTTP\/1.1 200/);
  });
});
