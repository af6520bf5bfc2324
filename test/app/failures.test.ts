import { AsyncLocalStorage } from "node:async_hooks";
import { dependency, HttpError, reply, t } from "typewell";
import { taskQueue } from "typewell/tasks";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

const BUG = new Error("A bug");
const fail = () => {
  throw BUG;
};

function watched(app = newApp()) {
  const seen = [];
  app.onFailure((error, { source, ctx, task }) => seen.push({ error, source, path: ctx.route?.path, task }));
  return { app, seen };
}

const failingCleanup = (scope) =>
  dependency(
    function* () {
      yield 1;
      fail();
    },
    { scope },
  );
const passingOn = dependency(
  function* () {
    yield 1;
  },
  { scope: "request" },
);

async function* rows() {
  yield 1;
  yield 2;
}

onEachTransport((start) => {
  test.each([
    ["a handler", "handler", (app) => app.get("/", { dependencies: [passingOn] }, fail)],
    ["a dependency", "handler", (app) => app.get("/", { dependencies: [dependency(fail)] }, () => 1)],
    ["a commit", "cleanup", (app) => app.get("/", { dependencies: [failingCleanup("handler")] }, () => 1)],
    ["a stream's commit", "cleanup", (app) => app.get("/", { dependencies: [failingCleanup("handler")] }, rows)],
    ["a late cleanup", "cleanup", (app) => app.get("/", { dependencies: [failingCleanup("request")] }, () => 1)],
    ["a background task", "background", (app) => app.get("/", (_, ctx) => ctx.background(fail))],
    [
      "a stream",
      "stream",
      (app) =>
        app.get("/", { dependencies: [passingOn] }, async function* () {
          yield 1;
          fail();
        }),
    ],
    [
      "a middleware",
      "middleware",
      (app) => {
        app.use((_, next) => next().then(fail));
        app.get("/", () => 1);
      },
    ],
    [
      "a handler that onError turns into a 503",
      "handler",
      (app) => {
        app.onError(Error, () => reply.empty({ status: 503 }));
        app.get("/", fail);
      },
    ],
  ])("onFailure is told once of an error in %s, in a mounted app too", async (_, source, build) => {
    const [outer, inner] = [watched(), watched()];
    const storage = new AsyncLocalStorage();
    const stores = [];
    outer.app.use((_, next) => storage.run("from the middleware", next));
    outer.app.onFailure(() => stores.push(storage.getStore()));
    build(inner.app);
    outer.app.mount("/inner", inner.app);
    const send = await start(outer.app);
    await send("/inner/")
      .then((response) => response.text())
      .catch(() => {});
    await send.close();
    const expected = [{ error: BUG, source, path: "/inner/" }];
    expect([inner.seen, outer.seen, inner.app.log.errors()]).toEqual([expected, expected, ["A bug"]]);
    expect(stores).toEqual(["from the middleware"]);
  });

  const ROLLBACK = new Error("The rollback failed");
  const WRAPPED = new Error("The order failed", { cause: BUG });

  test.each([
    ["both errors", BUG, ROLLBACK, [`handler: ${BUG}`, `cleanup: ${ROLLBACK}`]],
    ["only the one that has the other as its cause", BUG, WRAPPED, [`cleanup: ${WRAPPED}`]],
    ["only the unexpected one", new HttpError(404), ROLLBACK, [`cleanup: ${ROLLBACK}`]],
    ["neither, where the second is an HttpError", BUG, new HttpError(409), []],
  ])("where a handler and its cleanup throw, onFailure is told of %s", async (_, first, second, expected) => {
    const { app, seen } = watched();
    const transaction = dependency(function* () {
      try {
        yield 1;
      } catch {
        throw second;
      }
    });
    app.get("/", { dependencies: [transaction] }, () => Promise.reject(first));
    await (await start(app))("/");
    expect(seen.map(({ source, error }) => `${source}: ${error}`)).toEqual(expected);
  });

  test("a background task that rejects with no reason is reported", async () => {
    const { app, seen } = watched();
    app.get("/", (_, ctx) => ctx.background(() => Promise.reject()));
    const send = await start(app);
    await (await send("/")).text();
    await send.close();
    expect(seen).toEqual([{ error: undefined, source: "background", path: "/" }]);
  });

  test("expected errors are no failures", async () => {
    const { app, seen } = watched();
    app.onError(RangeError, () => reply.empty({ status: 400 }));
    app.get("/input", { params: { n: t.int() } }, () => 1);
    app.get("/http", () => new HttpError(503));
    app.get("/handled", () => new RangeError());
    const send = await start(app);
    const statuses = [];
    for (const path of ["/input", "/http", "/handled", "/nothing"]) statuses.push((await send(path)).status);
    expect([statuses, seen]).toEqual([[422, 503, 400, 404], []]);
  });

  test("a hook that throws or rejects is logged, and harms neither the response nor later hooks", async () => {
    const app = newApp();
    app.onFailure(() => JSON.parse(""));
    app.onFailure(() => Promise.reject(new Error("No network")));
    const { seen } = watched(app);
    app.get("/", fail);
    const send = await start(app);
    expect(await (await send("/")).text()).toBe("Internal Server Error");
    expect(seen).toHaveLength(1);
    expect(app.log.lines.filter(({ msg }) => msg === "An onFailure hook failed")).toHaveLength(2);
  });
});

test("onFailure is told of an error in a WebSocket", async () => {
  const { app, seen } = watched();
  app.websocket("/", fail);
  const client = testClient(app);
  expect((await (await client.websocket("/")).closed).code).toBe(1011);
  await client.close();
  expect(seen).toEqual([{ error: BUG, source: "websocket", path: "/" }]);
});

test("onFailure is told of each failed attempt at a queued task", async () => {
  const { app, seen } = watched();
  onTestFinished(() => app.close());
  const id = await taskQueue(app).task("mail", { retries: 1, backoff: 0 }, fail).enqueue();
  await expect.poll(() => seen, { timeout: 20_000 }).toHaveLength(2);
  expect(seen).toEqual([
    { error: BUG, source: "task", task: { name: "mail", id, attempt: 1, willRetry: true } },
    { error: BUG, source: "task", task: { name: "mail", id, attempt: 2, willRetry: false } },
  ]);
});
