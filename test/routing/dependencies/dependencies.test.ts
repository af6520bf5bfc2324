import { dependency, fresh, HttpError, header, Router, reply, t } from "typewell";
import { requiredScopes, scoped } from "typewell/security";
import { testClient } from "typewell/testing";
import { expect, test, vi } from "vitest";
import { answerOf, issuesOf, newApp, onEachTransport } from "../../support/transports.js";

/** Generator dependencies that write down what happens to them. */
function tracing() {
  const trace = [];
  const traced = (name, params = {}, options = {}) =>
    dependency(
      params,
      async function* () {
        trace.push(`open ${name}`);
        try {
          yield name;
          trace.push(`commit ${name}`);
        } catch (error) {
          trace.push(`rollback ${name}: ${error.name}`);
          throw error;
        }
      },
      options,
    );
  return { trace, traced };
}

const failing = (error) =>
  dependency(() => {
    throw error;
  });

onEachTransport((start) => {
  test("they run depth first: the app's, the include's, the router's, the route's, its params", async () => {
    const order = [];
    const step = (name, params = {}) => dependency(params, async () => void order.push(name));
    const app = newApp({ dependencies: [step("app")] });
    const router = new Router({ dependencies: [step("router")] });
    router.get(
      "/",
      { params: { a: step("param", { inner: step("inner") }) }, dependencies: [step("route")] },
      () => order,
    );
    app.include(router, { dependencies: [step("include")] });
    expect((await answerOf((await start(app))("/"))).body).toEqual([
      "app",
      "include",
      "router",
      "route",
      "inner",
      "param",
    ]);
  });

  test("one with bad parameters is skipped with its dependents, and the rest run", async () => {
    const { trace, traced } = tracing();
    const bad = traced("bad", { n: header(t.int()) });
    const app = newApp();
    app.get(
      "/",
      { params: { q: t.int(), dependent: traced("dependent", { bad, m: t.int() }), again: bad, good: traced("good") } },
      () => {},
    );
    expect(await issuesOf((await start(app))("/"))).toEqual(["missing header.n", "missing query.m", "missing query.q"]);
    expect(trace).toEqual(["open good", "rollback good: RequestValidationError"]);
  });

  test("a thrown error wins over collected issues", async () => {
    const app = newApp();
    app.get("/", { dependencies: [dependency({ n: t.int() }, () => {}), failing(new HttpError(401))] }, () => {});
    expect((await (await start(app))("/")).status).toBe(401);
  });

  test.each([
    ["the handler throws", {}, () => Promise.reject(new RangeError()), 500, "RangeError"],
    ["a later dependency throws", { params: { late: failing(new HttpError(403)) } }, () => {}, 403, "HttpError"],
    ["the response does not fit", { response: t.int() }, () => "x", 500, "Error"],
    ["a file is missing", {}, () => reply.file("/no/such/file"), 404, "HttpError"],
    [
      "a stream fails before its first item",
      {},
      async function* () {
        yield await Promise.reject(new HttpError(404));
      },
      404,
      "HttpError",
    ],
  ])("when %s, the error is thrown in at each yield, last first", async (_, options, handler, status, name) => {
    const { trace, traced } = tracing();
    const app = newApp();
    app.get("/", { dependencies: [traced("a"), traced("b")], ...options }, handler);
    const send = await start(app);
    expect((await send("/")).status).toBe(status);
    await send.close();
    expect(trace).toEqual(["open a", "open b", `rollback b: ${name}`, `rollback a: ${name}`]);
  });

  test("a failed commit is a 500 with no cookie and no background task, and earlier dependencies see it", async () => {
    const { trace, traced } = tracing();
    const transaction = dependency(function* () {
      yield;
      throw new RangeError("commit failed");
    });
    const app = newApp();
    app.get("/", { dependencies: [traced("pool"), transaction] }, (_, ctx) => {
      ctx.response.setCookie("session", "1");
      ctx.background(() => trace.push("task"));
    });
    const send = await start(app);
    const response = await send("/");
    await send.close();
    expect([response.status, response.headers.getSetCookie()]).toEqual([500, []]);
    expect([trace, app.log.errors()]).toEqual([["open pool", "rollback pool: RangeError"], ["commit failed"]]);
  });

  test.each([
    [
      "swallows the error",
      function* () {
        try {
          yield;
        } catch {}
      },
      true,
      'The dependency "odd" caught an error at its yield',
    ],
    [
      "yields twice",
      function* () {
        yield;
        yield;
      },
      false,
      "yielded twice",
    ],
    [
      "never yields",
      function* () {
        yield* [];
      },
      false,
      "without yielding",
    ],
  ])("a generator that %s is a 500", async (_, generator, throws, message) => {
    const app = newApp();
    app.get("/", { params: { odd: dependency(generator) } }, () => throws && Promise.reject(new HttpError(404)));
    expect((await (await start(app))("/")).status).toBe(500);
    expect(app.log.errors()).toEqual([expect.stringContaining(message)]);
  });

  test("a generator may change the error, or add a header on success", async () => {
    const translating = dependency(function* (_, ctx) {
      try {
        yield;
        ctx.response.headers.set("x-committed", "yes");
      } catch {
        throw new HttpError(409);
      }
    });
    const app = newApp({ dependencies: [translating] });
    app.get("/good", () => {});
    app.get("/bad", () => Promise.reject(new Error("unique")));
    const send = await start(app);
    expect([(await send("/good")).headers.get("x-committed"), (await send("/bad")).status]).toEqual(["yes", 409]);
  });

  test("a standard Response waits for the commit too, unless it really streams", async () => {
    const transaction = dependency(function* () {
      yield;
      throw new Error("commit failed");
    });
    const slow = async function* () {
      yield Buffer.from("a");
      yield await new Promise((later) => setTimeout(later, 5, Buffer.from("b")));
    };
    const app = newApp();
    app.get("/whole", { dependencies: [transaction] }, () => Response.json(1, { status: 201 }));
    app.get("/slow", () => new Response(ReadableStream.from(slow())));
    const send = await start(app);
    expect([(await send("/whole")).status, await (await send("/slow")).text()]).toEqual([500, "ab"]);
  });

  test("each scope is cleaned up at its own time", async () => {
    const { trace, traced } = tracing();
    const pool = traced("app", {}, { scope: "app" });
    const request = traced("request", { pool }, { scope: "request" });
    const app = newApp();
    app.use(async (_, next) => {
      const answer = await next();
      trace.push("answer");
      return answer;
    });
    app.onShutdown(() => trace.push("shutdown"));
    app.get("/", { params: { handler: traced("handler", { request }) } }, (_, ctx) =>
      ctx.background(() => trace.push("task")),
    );
    const send = await start(app);
    const once = ["open request", "open handler", "commit handler", "answer", "task", "commit request"];
    await send("/");
    await vi.waitFor(() => expect(trace).toEqual(["open app", ...once]));
    await send("/");
    await send.close();
    expect(trace).toEqual(["open app", ...once, ...once, "shutdown", "commit app"]);
  });

  test("the scope of the request sees its failure too, which is logged once", async () => {
    const { trace, traced } = tracing();
    const app = newApp();
    app.get("/", { dependencies: [traced("a", {}, { scope: "request" })] }, () =>
      Promise.reject(new RangeError("bug")),
    );
    const send = await start(app);
    await send("/");
    await send.close();
    expect([trace, app.log.errors()]).toEqual([["open a", "rollback a: RangeError"], ["bug"]]);
  });

  test("when the client leaves, the signal aborts and cleanup runs once, with nothing logged", async () => {
    const { trace, traced } = tracing();
    const leaving = new AbortController();
    const app = newApp();
    app.get("/", { dependencies: [traced("a"), traced("b", {}, { scope: "request" })] }, async (_, { signal }) => {
      await new Promise((aborted) => {
        signal.addEventListener("abort", aborted);
        leaving.abort();
      });
      signal.throwIfAborted();
    });
    const send = await start(app);
    await send("/", { signal: leaving.signal }).catch(() => {});
    await vi.waitFor(() => expect(trace).toHaveLength(4));
    await send.close();
    expect([trace, app.log.errors()]).toEqual([
      ["open a", "open b", "rollback a: AbortError", "rollback b: AbortError"],
      [],
    ]);
  });

  test("cleanup still runs where a middleware gave up waiting for the route", async () => {
    const { trace, traced } = tracing();
    let release = () => {};
    const app = newApp();
    app.use((_, next) => Promise.race([next(), reply.empty({ status: 504 })]));
    const slow = dependency(
      () =>
        new Promise((resolve) => {
          release = resolve;
        }),
      { scope: "request" },
    );
    app.get("/", { dependencies: [slow, traced("late", {}, { scope: "request" })] }, () => {});
    const send = await start(app);
    expect((await send("/")).status).toBe(504);
    release();
    await send.close();
    expect(trace).toEqual(["open late", "commit late"]);
  });

  test("requests that overlap keep their values apart", async () => {
    const waiting = [];
    const user = dependency({ name: t.string() }, ({ name }) => name);
    const gate = dependency(
      () => new Promise((open) => waiting.push(open) === 2 && waiting.reverse().map((each) => each())),
    );
    const app = newApp();
    app.get("/", { params: { user, gate } }, ({ user }) => user);
    const send = await start(app);
    expect(await Promise.all(["a", "b"].map(async (name) => (await send(`/?name=${name}`)).json()))).toEqual([
      "a",
      "b",
    ]);
  });
});

test("a dependency runs once for each set of scopes that it, or one under it, reads", async () => {
  const runs = [];
  const token = dependency(() => runs.push("token"));
  const user = dependency({ token, requiredScopes }, ({ requiredScopes }) => runs.push(`user ${requiredScopes}`));
  const active = dependency({ user: scoped(user, ["me"]) }, () => runs.push("active"));
  const app = newApp();
  const dependencies = [
    user,
    scoped(user, ["a", "b"]),
    scoped(user, ["b", "a"]),
    active,
    scoped(active, ["a"]),
    active,
  ];
  app.get("/", { dependencies }, () => runs);
  expect(await (await testClient(app).get("/")).json()).toEqual([
    "token",
    "user ",
    "user a,b",
    "user me",
    "active",
    "user a,me",
    "active",
  ]);
});

test("fresh runs it again with its own dependencies cached, and overrides apply to it", async () => {
  let count = 0;
  const base = dependency(() => ++count * 100);
  const tick = dependency({ base }, ({ base }) => base + ++count);
  const app = newApp();
  app.get("/", { params: { a: tick, b: fresh(tick), c: tick } }, (args) => Object.values(args));
  const client = testClient(app);
  expect(await (await client.get("/")).json()).toEqual([102, 103, 102]);
  app.override(
    tick,
    dependency(() => -++count),
  );
  expect(await (await client.get("/")).json()).toEqual([-4, -5, -4]);
});

test("other scopes cause no fresh run under a cached dependency, and a fresh value is never the cached one", async () => {
  let count = 0;
  const tick = dependency(() => ++count);
  const session = dependency({ id: fresh(tick) }, ({ id }) => id);
  const user = dependency({ requiredScopes, session, own: fresh(tick), shared: tick }, (args) => [
    args.session,
    args.own,
    args.shared,
  ]);
  const app = newApp();
  app.get("/", { params: { reader: scoped(user, ["read"]), writer: scoped(user, ["write"]) } }, (args) => args);
  expect(await (await testClient(app).get("/")).json()).toEqual({ reader: [1, 2, 1], writer: [1, 3, 1] });
});

test("an override reaches every depth, brings its own parameters, may wrap the original, and can be undone", async () => {
  const user = dependency({ token: header(t.string()) }, ({ token }) => token);
  const app = newApp();
  app.get("/", { params: { greeting: dependency({ user }, ({ user }) => `hi ${user}`) } }, ({ greeting }) => greeting);
  const client = testClient(app);
  const ask = async () => (await client.get("/?name=bob", { headers: { token: "ada" } })).json();
  const undoFirst = app.override(
    user,
    dependency({ name: t.string() }, ({ name }) => name),
  );
  expect(await ask()).toBe("hi bob");
  expect(app.openapi().paths["/"].get.parameters).toMatchObject([{ name: "token" }]);
  const undoSecond = app.override(
    user,
    dependency({ user }, ({ user }) => user.toUpperCase()),
  );
  expect(await ask()).toBe("hi ADA");
  undoSecond();
  expect(await ask()).toBe("hi bob");
  undoFirst();
  expect(await ask()).toBe("hi ada");
});

test("an app-scoped dependency that is overridden is never made, and those above it are made anew", async () => {
  const { trace, traced } = tracing();
  const url = traced("real", {}, { scope: "app" });
  const app = newApp();
  app.get(
    "/",
    { params: { pool: dependency({ url }, ({ url }) => `pool of ${url}`, { scope: "app" }) } },
    ({ pool }) => pool,
  );
  const undo = app.override(
    url,
    dependency(() => "fake"),
  );
  const client = testClient(app);
  expect([await (await client.get("/")).json(), trace]).toEqual(["pool of fake", []]);
  undo();
  expect(await (await client.get("/")).json()).toBe("pool of real");
  await client.close();
  expect(trace).toEqual(["open real", "commit real"]);
});

test("resolve gives a script the same dependencies, cleanup and overrides", async () => {
  const { trace, traced } = tracing();
  const db = traced("db", { pool: traced("pool", {}, { scope: "app" }) });
  const app = newApp();
  expect(await app.resolve({ db }, ({ db }) => `used ${db}`)).toBe("used db");
  await expect(app.resolve({ db }, () => Promise.reject(new RangeError("bug")))).rejects.toThrow("bug");
  await expect(app.resolve({ user: dependency({ token: header(t.string()) }, () => {}) }, () => {})).rejects.toThrow(
    "header.token: Field required",
  );
  app.override(
    db,
    dependency(() => "fake"),
  );
  expect(await app.resolve({ db }, ({ db }) => db)).toBe("fake");
  await app.close();
  expect(trace).toEqual(["open pool", "open db", "commit db", "open db", "rollback db: RangeError", "commit pool"]);
});

test("the close waits for resolve", async () => {
  const { trace, traced } = tracing();
  const app = newApp();
  let closing: Promise<void> | undefined;
  await app.resolve({ pool: traced("pool", {}, { scope: "app" }) }, async () => {
    closing = app.close();
    await new Promise((later) => setTimeout(later, 10));
    trace.push("used");
  });
  await closing;
  expect(trace).toEqual(["open pool", "used", "commit pool"]);
});

test("a later dependency's error wins over an earlier one's bad escape", async () => {
  const search = dependency({ q: t.string() }, ({ q }) => q);
  const guard = dependency({ key: header(t.string().optional()) }, ({ key }) => {
    if (!key) throw new HttpError(401);
  });
  const app = newApp();
  app.get("/", { dependencies: [search, guard] }, () => "ran");
  const client = testClient(app);
  expect((await client.get("/?q=%ff")).status).toBe(401);
  expect(await issuesOf(client.get("/?q=%ff", { headers: { key: "a" } }))).toEqual(["string_unicode query.q"]);
});
