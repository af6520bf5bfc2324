import { createHook } from "node:async_hooks";
import { once } from "node:events";
import { App, dependency, HttpError, reply, t } from "typewell";
import { cors } from "typewell/middleware";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { NO_REQUEST } from "../../src/http/request/incoming.js";
import { answerOf, newApp, onEachTransport } from "../support/transports.js";

const marking = (name) => async (_, next) => {
  const answer = await next();
  answer.headers.append("x-through", name);
  return answer;
};

onEachTransport((start) => {
  test("a mount's fixed segments beat a route's parameters, and a route under its prefix beats it", async () => {
    const [app, inner, root] = [newApp(), newApp(), newApp()];
    inner.get("/{rest:path}", () => "mount");
    app.get("/{owner}/{repo}", () => "repo");
    app.get("/api/own/{id}", () => "own");
    app.mount("/api", inner);
    app.mount("/", root);
    const send = await start(app);
    const answers = await Promise.all(
      ["/api/users", "/apis/users", "/api/own/1"].map(async (path) => (await send(path)).json()),
    );
    expect(answers).toEqual(["mount", "repo", "own"]);
  });

  test("an app that is mounted after the start is started too", async () => {
    const [app, inner] = [newApp(), newApp()];
    const steps = [];
    inner.onStartup(() => steps.push("started"));
    inner.get("/", () => steps);
    const send = await start(app);
    await send("/");
    app.mount("/late", inner);
    expect(await (await send("/late/")).json()).toEqual(["started"]);
  });

  test.each([
    ["replaces the reply", () => reply.html("Not here", { status: 404 })],
    ["throws", () => Promise.reject(new HttpError(403))],
  ])("what an outer middleware has drafted goes out when an inner one %s", async (_, instead) => {
    const app = newApp();
    app.use(({ response }, next) => {
      response.headers.set("x-id", "7");
      response.setCookie("a", "1");
      return next();
    });
    app.use((_, next) => next().then(instead));
    const { headers } = await (await start(app))("/");
    expect([headers.get("x-id"), headers.getSetCookie().length]).toEqual(["7", 1]);
  });

  test.each([
    ["its reply", (_, answer) => reply.text("", { headers: answer.headers })],
    ["its Response", (_, answer) => new Response("", { headers: [...answer.headers] })],
    ["the draft", ({ response }) => response.deleteCookie("s") ?? reply.empty()],
  ])("a cookie that was drafted does not undo its deletion in %s", async (_, instead) => {
    const app = newApp();
    app.use(async (ctx, next) => {
      ctx.response.setCookie("s", "old");
      return instead(ctx, await next());
    });
    app.get("/", (_, { response }) => response.deleteCookie("s"));
    expect((await (await start(app))("/")).headers.getSetCookie().at(-1)).toMatch(/^s=; Max-Age=0/);
  });

  test("a replacement need not read the path parameter that its original does", async () => {
    const app = newApp();
    const user = dependency({ user: t.string() }, ({ user }) => user);
    app.get("/{user}", { params: { user } }, ({ user }) => user);
    app.override(
      user,
      dependency(() => "fake"),
    );
    expect(await (await (await start(app))("/ada")).json()).toBe("fake");
  });

  test("a route's limit holds for a body that a middleware has read", async () => {
    const app = newApp();
    app.use(({ request }, next) => request.bytes().then(next));
    app.post("/", { params: { note: t.object({ text: t.string() }) }, limits: { bodySize: 10 } }, () => {});
    expect((await (await start(app))("/", { json: { text: "too long" } })).status).toBe(413);
  });

  test("the first middleware is outermost, and each sees errors as replies", async () => {
    const app = newApp();
    app.use(marking("outer"));
    app.use((ctx, next) => (ctx.request.path === "/blocked" ? Promise.reject(new HttpError(403)) : next()));
    app.use(marking("inner"));
    app.get("/bug", () => JSON.parse("{"));
    const send = await start(app);
    const seen = await Promise.all(["/bug", "/none", "/blocked"].map((path) => send(path)));
    expect(seen.map(({ status, headers }) => `${status} ${headers.get("x-through")}`)).toEqual([
      "500 inner, outer",
      "404 inner, outer",
      "403 outer",
    ]);
  });

  test("a middleware shares state, drafts headers that outlast an error, and can read and replace the reply", async () => {
    const app = newApp();
    app.use(async (ctx, next) => {
      ctx.state.user = "ada";
      ctx.response.headers.set("x-request-id", "1");
      const answer = await next();
      ctx.response.setCookie("late", "1");
      return new Response(
        Buffer.from(await answer.bytes())
          .toString()
          .toUpperCase(),
        { status: answer.status, headers: answer.headers },
      );
    });
    app.get("/", (_, { state }) => Promise.reject(new HttpError(409, state.user)));
    const response = await (await start(app))("/");
    expect([
      response.status,
      await response.text(),
      response.headers.get("x-request-id"),
      response.headers.has("set-cookie"),
    ]).toEqual([409, '{"DETAIL":"ADA"}', "1", true]);
  });

  test.each([
    [async (_, next) => void (await next()), "A middleware must return a reply"],
    [async (_, next) => (await next()) && next(), "called next() twice"],
  ])("a middleware's mistake %# is a 500 that the log explains", async (middleware, message) => {
    const app = newApp();
    app.use(middleware);
    expect((await (await start(app))("/")).status).toBe(500);
    expect(app.log.errors()).toEqual([expect.stringContaining(message)]);
  });

  test("the context shows the request", async () => {
    const app = newApp({ rootPath: "/api/" });
    app.use(({ request }, next) =>
      request.url.pathname.startsWith("/api/a%20b") ? next() : reply.empty({ status: 500 }),
    );
    app.put("/a b", (_, { request: { method, url, path, rootPath, headers, cookies } }) => [
      method,
      url.pathname + url.search,
      path,
      rootPath,
      headers.get("X-A"),
      { ...cookies },
    ]);
    const send = await start(app);
    const expected = ["PUT", "/api/a%20b?x=1", "/a%20b", "/api", "1", { a: "é", constructor: "%FF" }];
    for (const path of ["/a%20b?x=1", "/api/a%20b?x=1"]) {
      expect(
        (await answerOf(send(path, { method: "PUT", headers: { "x-a": "1", cookie: "a=%C3%A9; constructor=%FF" } })))
          .body,
      ).toEqual(expected);
    }
    expect((await send("/a%20b/", { method: "PUT" })).headers.get("location")).toBe("/api/a%20b");
  });

  test("a mounted app has its own middleware, errors, docs and lifespan, inside the outer one's middleware", async () => {
    const events = [];
    const inner = new App({ title: "Inner", errors: "problem" });
    inner.use(marking("inner"));
    inner.onStartup(() => events.push("started"));
    inner.onShutdown(() => events.push("stopped"));
    inner.get("/where", (_, { request }) => [request.rootPath, request.path]);
    inner.get("/bug", () => JSON.parse("{"));
    const app = newApp();
    app.use(marking("outer"));
    app.mount("/v1/", inner);
    app.get("/v1/own", () => "outer");
    const send = await start(app);
    const where = await send("/v1/where");
    expect([await where.json(), where.headers.get("x-through")]).toEqual([["/v1", "/where"], "inner, outer"]);
    expect(await (await send("/v1/own")).json()).toBe("outer");
    expect((await answerOf(send("/v1/bug"))).body.title).toBe("Internal Server Error");
    expect((await answerOf(send("/v1/openapi.json"))).body).toMatchObject({
      info: { title: "Inner" },
      servers: [{ url: "/v1" }],
    });
    expect(await (await send("/v1/docs")).text()).toContain('"/v1/openapi.json"');
    expect((await send("/v1/where/")).headers.get("location")).toBe("/v1/where");
    expect([(await send("/v1")).status, (await send("/v1x/where")).status]).toEqual([307, 404]);
    await send.close();
    expect([events, app.log.errors().length]).toEqual([["started", "stopped"], 1]);
  });

  test("a mounted app keeps its place in streams and background tasks, and shares the rest", async () => {
    const seen = [];
    const inner = new App();
    inner.post(
      "/lines",
      { name: "lines", params: { body: t.object({ n: t.int() }) } },
      async function* ({ body }, ctx) {
        ctx.background(() => seen.push(ctx.request.rootPath));
        yield [body.n, ctx.state.size];
        yield ctx.urlFor("lines");
      },
    );
    const app = newApp();
    app.use(async (ctx, next) => {
      ctx.state.size = (await ctx.request.bytes()).length;
      const answer = await next();
      seen.push(ctx.request.path);
      return answer;
    });
    app.mount("/v1", inner, { name: "v1" });
    const send = await start(app);
    expect(await (await send("/v1/lines", { json: { n: 1 } })).text()).toBe('[1,7]\n"/v1/lines"\n');
    await send.close();
    expect(seen).toEqual(["/v1/lines", "/v1"]);
  });

  test("a proxy's prefix is taken off beside a catch-all, but not where a route spells it", async () => {
    const app = newApp({ rootPath: "/api" });
    for (const path of ["/items", "/api/own", "/{rest:path}"]) app.get(path, () => path);
    const send = await start(app);
    expect(await Promise.all(["/api/items", "/api/own"].map(async (path) => (await send(path)).json()))).toEqual([
      "/items",
      "/api/own",
    ]);
  });

  test("any fetch handler can be mounted", async () => {
    const app = newApp();
    const fetch = async (request) => {
      const { pathname, search } = new URL(request.url);
      return Response.json([request.method, pathname + search, await request.text()], {
        headers: [
          ["set-cookie", "a=1"],
          ["set-cookie", "b=2"],
        ],
      });
    };
    app.mount("/function", fetch);
    app.mount("/object", { fetch });
    const send = await start(app);
    const response = await send("/function/a?b=1", { json: 1 });
    expect([await response.json(), response.headers.getSetCookie()]).toEqual([
      ["POST", "/a?b=1", "1"],
      ["a=1", "b=2"],
    ]);
    expect((await answerOf(send("/object/"))).body).toEqual(["GET", "/", ""]);
  });

  test("background tasks run in order after the answer, past one that fails, and the close waits for them", async () => {
    const done = [];
    let release = () => {};
    const gate = new Promise((resolve) => {
      release = resolve;
    });
    const app = newApp();
    app.get("/", (_, { background }) => {
      background(() => gate);
      background(() => Promise.reject(new Error("first")));
      background(async (a, b) => done.push(a + b), 1, 2);
    });
    const send = await start(app);
    expect([await (await send("/")).json(), done]).toEqual([null, []]);
    const closing = send.close();
    release();
    await closing;
    expect([done, app.log.errors()]).toEqual([[3], ["first"]]);
  });
});

test("requests that arrive together start the app once, and after a close it starts again", async () => {
  const events = [];
  const app = newApp();
  app.onStartup(async () => events.push("start"));
  app.onShutdown(async () => events.push("stop"));
  const { get, close } = testClient(app);
  await Promise.all([get("/"), get("/")]);
  await Promise.all([close(), close()]);
  await close();
  await get("/");
  expect(events).toEqual(["start", "stop", "start"]);
});

function appWithPool(events) {
  const pool = dependency(
    function* () {
      yield;
      events.push("pool closed");
    },
    { scope: "app" },
  );
  const app = newApp({ dependencies: [pool], limits: { shutdownTimeout: 0.02 } });
  app.get("/", (_, ctx) => ctx.background(() => new Promise(() => {})));
  return { app, pool };
}

test("a failed start closes what it had opened", async () => {
  const events = [];
  const { app, pool } = appWithPool(events);
  app.onStartup(() => app.resolve({ pool }, () => Promise.reject(new Error("no database"))));
  await expect(testClient(app).get("/")).rejects.toThrow("no database");
  expect(events).toEqual(["pool closed"]);
});

test("a shutdown goes on past work that never ends and a hook that fails, and reports both", async () => {
  const events = [];
  const { app } = appWithPool(events);
  app.onShutdown(() => Promise.reject(new Error("hook")));
  await testClient(app).get("/");
  await expect(app.close()).rejects.toMatchObject({
    errors: [{ message: expect.stringContaining("shutdownTimeout") }, { message: "hook" }],
  });
  expect(events).toEqual(["pool closed"]);
});

test("a synchronous handler, with a synchronous dependency and behind CORS, causes no promise", () => {
  const app = newApp();
  app.use(cors({ origins: "*" }));
  app.get("/{id}", { params: { id: t.int(), one: dependency(() => 1) }, response: t.int() }, ({ id, one }) => id + one);
  let promises = 0;
  const hook = createHook({ init: (_, type) => void (type === "PROMISE" && promises++) }).enable();
  const answer = app.runtime.handle(app.runtime.open({ ...NO_REQUEST, target: "/41" }));
  hook.disable();
  expect([answer.body, promises]).toEqual(["42", 0]);
});

test("a reply's headers behave as the standard ones do", () => {
  const ours = reply.empty().headers;
  const standard = new Headers();
  for (const headers of [ours, standard]) {
    for (const [name, value] of [
      ["B", " 1 "],
      ["a", "2"],
      ["b", "3"],
      ["Set-Cookie", "x=1"],
      ["set-cookie", "y=2"],
      ["c", "4"],
    ])
      headers.append(name, value);
    headers.set("A", "5");
    headers.delete("C");
    expect(() => headers.set("bad name", "1")).toThrow(TypeError);
    expect(() => headers.set("a", "€")).toThrow(TypeError);
  }
  const views = (headers) => [
    [...headers],
    [...headers.keys()],
    [...headers.values()],
    headers.get("B"),
    headers.get("c"),
    headers.has("A"),
    headers.getSetCookie(),
  ];
  expect(views(ours)).toEqual(views(standard));
});

test("cors can be called from inside another middleware", async () => {
  const app = newApp();
  const open = cors({ origins: "*" });
  app.use((ctx, next) => (ctx.request.path === "/open" ? open(ctx, next) : next()));
  const granted = async (path) =>
    (await testClient(app).get(path, { headers: { origin: "https://a.example" } })).headers.get(
      "access-control-allow-origin",
    );
  expect([await granted("/open"), await granted("/closed")]).toEqual(["*", null]);
});

test("close aborts a request that outlasts its limit, and refuses one that comes as the pools close", async () => {
  const app = newApp({ limits: { shutdownTimeout: 0.05 } });
  const get = () => app.fetch(new Request("http://localhost/"));
  const steps = [];
  const pool = dependency(
    async function* () {
      yield;
      steps.push((await get()).status);
    },
    { scope: "app" },
  );
  const closing = new Promise((resolve) => {
    app.get("/", { params: { pool } }, async (_, { signal }) => {
      resolve(app.close());
      await once(signal, "abort");
      steps.push("aborted");
    });
  });
  get();
  await expect(closing).rejects.toThrow("cut off");
  expect(steps).toEqual(["aborted", 503]);
});
