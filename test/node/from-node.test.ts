import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { Readable } from "node:stream";
import cookieParser from "cookie-parser";
import cors from "cors";
import express5 from "express";
import helmet from "helmet";
import morgan from "morgan";
import { body, form, HttpError, Router, reply, t } from "typewell";
import { fromNode } from "typewell/node";
import { testClient } from "typewell/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { gate, openSocket, start as serveOnSocket } from "../server/support.js";
import { answerOf, newApp, onEachTransport } from "../support/transports.js";
import { EXPRESS, jsonOf, posting, textOf } from "./support.js";

function using(...handlers) {
  const app = newApp();
  for (const handler of handlers) app.use(fromNode(handler));
  app.get("/", () => "route");
  app.post("/", { params: { item: body(t.object({ name: t.string() })) } }, ({ item }) => item);
  return app;
}

function upload(size) {
  const data = new FormData();
  data.set("file", new Blob([Buffer.alloc(size, 0xff)]), "big.bin");
  return { method: "POST", body: data };
}

onEachTransport((start) => {
  describe("under use", () => {
    test("helmet, cors and morgan act on every response, errors too", async () => {
      const lines = [];
      const logger = morgan(":method :url :status :res[content-length] :response-time", {
        stream: { write: (line) => lines.push(line.replace(/[\d.]+\n/, "ms")) },
      });
      const app = using(logger, helmet(), cors({ origin: ["https://shop.test"] }));
      app.get("/bug", () => new Error("bug"));
      const send = await start(app);
      const headers = { origin: "https://shop.test" };
      for (const [path, init] of [["/?a=1"], ["/none"], ["/bug"], ["/", { json: {} }], ["/", { method: "OPTIONS" }]]) {
        const response = await send(path, { ...init, headers });
        await response.text();
        expect(Object.fromEntries(response.headers)).toMatchObject({
          "x-content-type-options": "nosniff",
          "access-control-allow-origin": "https://shop.test",
          vary: expect.stringContaining("Origin"),
        });
      }
      await send.close();
      expect(lines).toEqual([
        "GET /?a=1 200 7 ms",
        "GET /none 404 22 ms",
        "GET /bug 500 21 ms",
        expect.stringMatching(/^POST \/ 422 \d+ ms$/),
        "OPTIONS / 204 0 ms",
      ]);
    });

    test("later middleware sees what cookie-parser has set, and hands it to the route in res.locals", async () => {
      const app = using(cookieParser(), (req, res, next) => {
        res.locals.cookies = req.cookies;
        next();
      });
      app.get("/me", (_, { state }) => state.cookies);
      expect(await jsonOf((await start(app))("/me", { headers: { cookie: "a=1; b=2" } }))).toEqual({ a: "1", b: "2" });
    });

    test("the route gets its body, also after a middleware has read it", async () => {
      const seen = [];
      const send = await start(using(express5.json(), (req, _res, next) => next(void seen.push(req.body))));
      expect(await jsonOf(send("/", { json: { name: "Thé" } }))).toEqual({ name: "Thé" });
      expect(seen).toEqual([{ name: "Thé" }]);
    });

    test("an upload that no middleware reads is not held to bodySize", async () => {
      const app = using(helmet(), express5.json());
      app.post("/upload", { params: { file: form(t.file()) } }, ({ file }) => file.size);
      expect(await jsonOf((await start(app))("/upload", upload(11_000_000)))).toBe(11_000_000);
    });

    test("a middleware may respond itself", async () => {
      const app = using(helmet(), async (req, res) => {
        const sent = Buffer.concat(await req.toArray());
        res.writeHead(418, { "content-type": "text/plain", "set-cookie": ["a=1", "b=2"] }).end(`no ${sent}`);
      });
      const response = await (await start(app))("/", posting("text/plain", "thé"));
      expect([response.status, await response.text()]).toEqual([418, "no thé"]);
      expect(response.headers.getSetCookie()).toEqual(["a=1", "b=2"]);
      expect(response.headers.get("x-frame-options")).toBe("SAMEORIGIN");
    });

    test("the route's headers win, cookies add up, and a writeHead hook cannot misdescribe the body", async () => {
      const app = using((_req, res, next) => {
        res.setHeader("cache-control", "public").setHeader("set-cookie", "a=1");
        const { writeHead } = res;
        res.writeHead = (status) => {
          res.setHeader("x-status", status).setHeader("content-encoding", "gzip").removeHeader("x-secret");
          return writeHead.call(res, status);
        };
        next();
      });
      const headers = { "cache-control": "no-store", "set-cookie": "b=2", "x-secret": "1" };
      app.get("/own", () => reply.text("plain", { status: 201, headers }));
      const response = await (await start(app))("/own");
      expect(await response.text()).toBe("plain");
      expect(response.headers.getSetCookie()).toEqual(["a=1", "b=2"]);
      expect(["cache-control", "x-status", "x-secret"].map((name) => response.headers.get(name))).toEqual([
        "no-store",
        "201",
        null,
      ]);
    });

    const statusError = (fields) => Object.assign(new Error("the reason"), fields);

    test.each([
      ["next(error)", (_req, _res, next) => next(new Error("bug")), 500, "Internal Server Error", ["bug"]],
      ["a throw", () => JSON.parse("{"), 500, "Internal Server Error", [expect.stringContaining("JSON")]],
      ["a rejection", () => Promise.reject(new Error("bug")), 500, "Internal Server Error", ["bug"]],
      [
        "a destroyed res",
        (_req, res) => res.destroy(),
        500,
        "Internal",
        [expect.stringContaining("without a response")],
      ],
      [
        "next() after writeHead",
        (_req, res, next) => next(void res.writeHead(200)),
        500,
        "Internal",
        [expect.stringContaining("End it")],
      ],
      ["an HttpError", (_req, _res, next) => next(new HttpError(401, "Who?")), 401, "Who?", []],
      [
        "an exposed error",
        (_req, _res, next) => next(statusError({ status: 403, expose: true })),
        403,
        "the reason",
        [],
      ],
      ["a private error", (_req, _res, next) => next(statusError({ statusCode: 403 })), 403, "Forbidden", []],
      ["a 503", (_req, _res, next) => next(statusError({ status: 503 })), 503, "Unavailable", ["the reason"]],
    ])(
      "%s becomes an error response, with the headers of outer middleware",
      async (_, handler, status, text, errors) => {
        const app = using(helmet(), handler);
        const response = await (await start(app))("/");
        expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
        expect(response.headers.get("x-frame-options")).toBe("SAMEORIGIN");
        expect(app.log.errors()).toEqual(errors);
      },
    );

    test("next(error) reaches onError, and keeps the headers that were set before it", async () => {
      const app = using((_req, res, next) => {
        res.setHeader("retry-after", 5);
        next(new RangeError("slow down"));
      });
      app.onError(RangeError, ({ message }) => reply.text(message, { status: 429 }));
      const response = await (await start(app))("/");
      expect([response.status, await response.text(), response.headers.get("retry-after")]).toEqual([
        429,
        "slow down",
        "5",
      ]);
    });

    test("an error response keeps the cookies of both kinds of middleware", async () => {
      const app = newApp();
      app.use((ctx, next) => {
        ctx.response.headers.append("set-cookie", "a=1");
        return next();
      });
      app.use(fromNode((_req, res, next) => next(res.setHeader("set-cookie", "b=2") && new HttpError(401))));
      expect((await (await start(app))("/")).headers.getSetCookie().sort()).toEqual(["a=1", "b=2"]);
    });

    test("a body that fails while one handler reads it fails the next one too", async () => {
      const closed = gate();
      const app = newApp({ limits: { bodySize: 2 } });
      app.use(fromNode((_req, res, next) => next(void res.on("close", closed.open).req.resume())));
      app.use((_, next) => closed.then(next));
      app.use(fromNode((_req, res) => res.end("never sent")));
      expect((await (await start(app))("/", { json: "too long" })).status).toBe(413);
    });

    test("a route's stream is not buffered, and res finishes when it ends", async () => {
      const [mayEnd, finished] = [gate(), vi.fn()];
      const app = using((_req, res, next) => next(void res.on("finish", finished)));
      app.get("/lines", async function* () {
        yield 1;
        yield await mayEnd;
      });
      const send = await start(app);
      const response = await send("/lines");
      expect(finished).not.toHaveBeenCalled();
      mayEnd.open(2);
      expect(await response.text()).toBe("1\n2\n");
      await send.close();
      expect(finished).toHaveBeenCalledOnce();
    });

    test("on a router, it runs for that router's routes, in the async context that it has entered", async () => {
      const storage = new AsyncLocalStorage();
      const router = new Router({ prefix: "/admin" });
      router.use(fromNode((req, _res, next) => storage.run(req.originalUrl, next)));
      router.get("/me", () => storage.getStore());
      const app = using();
      app.include(router);
      expect(await jsonOf((await start(app))("/admin/me?a=1"))).toBe("/admin/me?a=1");
    });
  });

  describe.each(EXPRESS)("Express %s under mount", (_, express) => {
    function mounted(legacy, options) {
      const app = newApp({ limits: { bodySize: 1000 } });
      app.use(fromNode(cookieParser()));
      app.mount("/old", fromNode(legacy), options);
      return app;
    }

    test("it routes, parses, sets cookies and redirects as usual", async () => {
      const legacy = express().use(express.json());
      legacy.post("/users/:id", (req, res) => {
        const { params, query, body, cookies, baseUrl, originalUrl, hostname } = req;
        res
          .status(201)
          .cookie("a", "1")
          .cookie("b", "2")
          .json({ params, query, body, cookies, baseUrl, originalUrl, hostname });
      });
      legacy.get("/away", (req, res) => res.redirect(`${req.baseUrl}/page`));
      legacy.get("/page", (_req, res) => res.send("thé"));
      const send = await start(mounted(legacy));
      const response = await send("/old/users/7?q=1", { json: { name: "Thé" }, headers: { cookie: "c=3" } });
      expect([response.status, response.headers.getSetCookie().length]).toEqual([201, 2]);
      expect(await response.json()).toEqual({
        params: { id: "7" },
        query: { q: "1" },
        body: { name: "Thé" },
        cookies: { c: "3" },
        baseUrl: "/old",
        originalUrl: "/old/users/7?q=1",
        hostname: expect.stringMatching(/^(localhost|127.0.0.1)$/),
      });
      expect((await send("/old/away")).headers.get("location")).toBe("/old/page");
      const { headers } = await send("/old/page", { method: "HEAD" });
      expect(headers.get("content-length")).toBe("4");
      const fresh = { "if-none-match": headers.get("etag"), "cache-control": "max-age=0" };
      expect((await send("/old/page", { headers: fresh })).status).toBe(304);
    });

    test("what it leaves unhandled becomes the outer app's 404, 400, 413 or 500", async () => {
      const legacy = express().use(express.json());
      legacy.post("/", (_req, _res, next) => next(new Error("bug")));
      const app = mounted(legacy);
      const send = await start(app);
      expect(await answerOf(send("/old/none"))).toEqual({ status: 404, body: { detail: "Not Found" } });
      expect((await send("/old/", posting("application/json", "{"))).status).toBe(400);
      expect((await send("/old/", { json: ["x".repeat(1000)] })).status).toBe(413);
      expect((await send("/old/", { json: {} })).status).toBe(500);
      expect(app.log.errors()).toEqual(["bug"]);
    });

    test("a large upload and a large download stream through", async () => {
      const legacy = express();
      legacy.post("/size", async (req, res) => res.json(Buffer.concat(await req.toArray()).length));
      legacy.get("/big", (_req, res) => Readable.from(Array(300).fill(Buffer.alloc(10_000, 97))).pipe(res));
      legacy.post("/early", (_req, res) => res.status(401).send("unread"));
      const send = await start(mounted(legacy));
      expect(await jsonOf(send("/old/size", upload(3_000_000)))).toBeGreaterThan(3_000_000);
      expect((await textOf(send("/old/big"))).length).toBe(3_000_000);
      expect(await textOf(send("/old/early", upload(100_000)))).toBe("unread");
    });

    test("its res closes when the client leaves, before or during a response", async () => {
      for (const isStreaming of [false, true]) {
        const [begun, closed] = [gate(), gate()];
        const legacy = express().get("/", async (_req, res) => {
          if (isStreaming) res.write("first");
          begun.open();
          closed.open(await once(res, "close"));
        });
        const app = mounted(legacy);
        const send = await start(app);
        const leave = new AbortController();
        const response = send("/old/", { signal: leave.signal }).catch(() => {});
        await (isStreaming ? (await response).body.getReader().read() : begun);
        leave.abort();
        await closed;
        await send.close();
        expect(app.log.errors()).toEqual([]);
      }
    });

    test("a response that fails halfway does not look complete", async () => {
      const mayFail = gate();
      const legacy = express().get("/", (_req, res, next) => {
        res.write("half");
        mayFail.then(() => next(new Error("broken")));
      });
      const app = mounted(legacy);
      const response = await (await start(app))("/old/");
      mayFail.open();
      await expect(response.text()).rejects.toThrow();
      expect(app.log.errors()).toEqual(["broken"]);
    });

    test("with stripPrefix false, its routes have the whole path", async () => {
      const legacy = express().get("/old", (req, res) => res.json(req.url));
      expect(await jsonOf((await start(mounted(legacy, { stripPrefix: false })))("/old?a"))).toBe("/old?a");
    });
  });
});

test("under testClient, middleware and a mounted app get the client's address", async () => {
  const app = using(helmet());
  app.mount("/old", fromNode(express5().get("/ip", (req, res) => res.json(req.ip))));
  const client = testClient(app);
  const response = await client.get("/old/ip");
  expect([await response.json(), response.headers.get("x-frame-options")]).toEqual(["testclient", "SAMEORIGIN"]);
  await client.close();
});

test("a WebSocket passes through middleware, which may deny it", async () => {
  const app = using(helmet(), (req, res, next) => (req.url === "/echo" ? next() : res.writeHead(403).end()));
  app.websocket("/{name}", async (_, socket) => {
    for await (const message of socket) await socket.send(message);
  });
  const { url } = await serveOnSocket(app);
  expect(`${await (await openSocket(`${url}/echo`)).ask("hello")}`).toBe("hello");
  await expect(testClient(app).websocket("/other")).rejects.toMatchObject({ status: 403 });
});

describe("bad use", () => {
  const warningsOf = async (app) => {
    const client = testClient(app);
    await client.get("/docs");
    await client.close();
    return app.log.lines.filter(({ level }) => level === "warn").map(({ msg }) => msg);
  };

  function routerWith(middleware) {
    const router = new Router();
    router.use(middleware);
    router.get("/a", () => 1);
    router.get("/b", () => 2);
    return router;
  }

  test.each([
    ["an app's use", (app) => app.use(helmet()), /helmetMiddleware looks like \(req, res, next\).*fromNode/],
    ["a router's use", (app) => app.include(routerWith(cors())), /corsMiddleware looks like .*fromNode/],
    ["mount", (app) => app.mount("/old", express5()), /"\/old" is an Express app.*fromNode/],
  ])("a bare handler given to %s gets one warning at start-up", async (_, add, message) => {
    const app = newApp();
    add(app);
    expect(await warningsOf(app)).toEqual([expect.stringMatching(message)]);
  });

  test("on Workers, fromNode says what the host lacks", () => {
    vi.stubGlobal("navigator", { userAgent: "Cloudflare-Workers" });
    onTestFinished(() => void vi.unstubAllGlobals());
    expect(() => fromNode(helmet())).toThrow("Cloudflare Workers lack");
  });

  test("a wrapped one gets none", async () => {
    expect(await warningsOf(using(helmet()))).toEqual([]);
  });

  test.each([
    [{}, "fromNode takes a function"],
    [(_error, _req, _res, _next) => {}, "Use app.onError"],
  ])("fromNode rejects %s", (value, message) => {
    expect(() => fromNode(value)).toThrow(message);
  });
});
