import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { dependency, model, t, ValidationError } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { ended, gate, makeQueue, stateWhen, until } from "./setup.js";

/** What holds on every back end. `redisUrl` gives the address of one, or nothing. */
export function queueSuite(redisUrl: () => string | undefined) {
  const make = (options = {}, appOptions = {}) => makeQueue({ redisUrl: redisUrl(), ...options }, appOptions);

  test("a route enqueues a task, and its progress and result are read by id", async () => {
    const { app, queue } = make();
    const [begin, finish] = [gate(), gate()];
    const add = queue.task("add", { payload: t.array(t.int()), result: t.int() }, async ({ payload }, ctx) => {
      await begin.opened;
      ctx.progress(0.5, "Adding");
      await finish.opened;
      return payload.reduce((a, b) => a + b);
    });
    app.post("/sums", () => add.enqueue([1, 2, 3]));
    await queue.work();
    const id = await (await testClient(app).post("/sums")).json();
    const running = { id, status: "running", attempts: 1, progress: 0, note: null, result: null, error: null };
    expect(await stateWhen(add, id, ({ status }) => status === "running")).toEqual(running);
    begin.open();
    expect(await stateWhen(add, id, ({ note }) => note)).toEqual({ ...running, progress: 0.5, note: "Adding" });
    finish.open();
    expect(await ended(add, id)).toEqual({ ...running, status: "succeeded", progress: 1, note: "Adding", result: 6 });
  });

  test("the task gets an equal value, the reader an equal result, and validators run once", async () => {
    const { queue } = make();
    let runs = 0;
    const shout = t.string().after((text) => `${text}${"!".repeat(++runs)}`);
    const fields = { sendAt: t.datetime(), cents: t.bigint(), token: t.secret(), subject: shout, more: t.unknown() };
    class Mail extends model(fields, { aliases: "snake_case" }) {}
    const echo = queue.task("echo", { payload: Mail, result: Mail }, ({ payload }) => payload);
    await queue.work();
    const given = { sendAt: new Date(1), cents: 2n ** 70n, subject: "hi", more: [new Date(2), 3n, "\ud800\0"] };
    const { result } = await ended(echo, await echo.enqueue({ ...given, token: "hunter2" }));
    expect(result).toBeInstanceOf(Mail);
    expect(result).toMatchObject({ ...given, subject: "hi!" });
    expect(result.token.reveal()).toBe("hunter2");
    expect(runs).toBe(1);
  });

  test("each attempt gets the payload as it was enqueued", async () => {
    const { queue } = make();
    class Basket extends model({ items: t.array(t.string()) }) {}
    const fill = queue.task("fill", { payload: Basket, retries: 1, backoff: 0 }, ({ payload }, { attempt }) => {
      payload.items.push(`attempt ${attempt}`);
      if (attempt === 1) throw new Error("Again");
      return payload.items;
    });
    await queue.work();
    const basket = new Basket({ items: ["given"] });
    const enqueued = fill.enqueue(basket);
    basket.items.push("later");
    expect((await ended(fill, await enqueued)).result).toEqual(["given", "attempt 2"]);
  });

  test("a start-up hook may begin the work, and a hook that comes too late is refused", async () => {
    const { app, queue } = make();
    const task = queue.task("task", () => "done");
    app.onStartup(() => queue.work());
    await testClient(app).get("/");
    expect((await ended(task, await task.enqueue())).result).toBe("done");
    expect(() => app.onStartup(() => {})).toThrow("would never run");
  });

  test("a task that outlasts the shutdown is aborted and cleaned up before its pool closes", async () => {
    const { app, queue } = make({}, { limits: { shutdownTimeout: 0.05 } });
    const steps = [];
    const closing = (name) =>
      function* () {
        try {
          yield;
        } finally {
          steps.push(name);
        }
      };
    const pool = dependency(closing("pool"), { scope: "app" });
    const db = dependency({ pool }, closing("connection"));
    const begun = gate();
    const task = queue.task("task", { params: { db } }, (_, { signal }) => {
      begun.open();
      return once(signal, "abort");
    });
    app.onShutdown(() => steps.push("hook"));
    await task.enqueue();
    await queue.work();
    await begun.opened;
    await expect(app.close()).rejects.toThrow("cut off");
    expect(steps).toEqual(["connection", "hook", "pool"]);
  });

  test("a retryIf that returns a promise is reported, and what is thrown need not be an error", async () => {
    const { queue, lines } = make();
    const task = queue.task("task", { retries: 1, retryIf: async () => false }, () => Promise.reject({ code: 5 }));
    await queue.work();
    expect(await ended(task, await task.enqueue())).toMatchObject({ attempts: 1, error: "{ code: 5 }" });
    expect(lines[0].err.message).toContain("Make it synchronous");
  });

  test.each([
    [{ dealy: 60 }, '"dealy" is not an option'],
    [{ delay: "5" }, "delay is '5'"],
  ])("enqueue refuses %o", async (options, message) => {
    await expect(
      make()
        .queue.task("task", () => {})
        .enqueue(undefined, options),
    ).rejects.toThrow(message);
  });

  test("a bad payload is refused at enqueue", async () => {
    const send = make().queue.task("send", { payload: t.object({ to: t.email() }) }, () => {});
    const error = await send.enqueue({ to: "nobody" }).catch((error) => error);
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.message).toContain('the payload of "send"');
    expect(error.issues).toMatchObject([{ loc: ["to"] }]);
  });

  test.each([
    ["nothing", undefined, null],
    ["zero", 0, 0],
    ["a date", { at: new Date(0) }, { at: "1970-01-01T00:00:00Z" }],
  ])("without a schema, a result of %s is kept as JSON", async (_, returned, result) => {
    const { queue } = make();
    const task = queue.task("task", () => returned);
    await queue.work();
    expect(await ended(task, await task.enqueue())).toMatchObject({ status: "succeeded", result });
  });

  test("a failed task is retried after waits that double", async () => {
    const { queue, lines } = make();
    const starts = [];
    const flaky = queue.task("flaky", { retries: 5, backoff: 0.05 }, (_, { attempt }) => {
      starts.push(Date.now());
      if (attempt < 3) throw new Error(`Attempt ${attempt}`);
    });
    await queue.work();
    expect(await ended(flaky, await flaky.enqueue())).toMatchObject({ status: "succeeded", attempts: 3, error: null });
    expect(starts[1] - starts[0]).toBeGreaterThanOrEqual(49);
    expect(starts[2] - starts[1]).toBeGreaterThanOrEqual(99);
    expect(lines.map(({ level, retryIn }) => [level, retryIn])).toEqual([
      ["warn", 0.05],
      ["warn", 0.1],
    ]);
  });

  test("a failure without a message still has an error", async () => {
    const { queue } = make();
    const task = queue.task("task", () => Promise.reject(""));
    await queue.work();
    expect(await ended(task, await task.enqueue())).toMatchObject({ status: "failed", error: "" });
  });

  test("a task that waits for its retry shows the last error", async () => {
    const { queue } = make();
    const task = queue.task("task", { retries: 1, backoff: 600 }, () => Promise.reject(new Error("Down")));
    await queue.work();
    const state = await stateWhen(task, await task.enqueue(), ({ error }) => error);
    expect(state).toMatchObject({ status: "waiting", attempts: 1, error: "Down" });
  });

  test.each([
    ["its retries are used up", {}, new Error("No luck"), 3],
    ["retryIf says no", { retryIf: (error) => !(error instanceof RangeError) }, new RangeError("No luck"), 1],
    ["retryIf throws", { retryIf: (error) => error.cause.code }, new Error("No luck"), 1],
    ["it throws text", {}, "No luck", 3],
    ["its error is named like one of BullMQ's", {}, Object.assign(new Error("No luck"), { name: "DelayedError" }), 3],
  ])("a task fails for good when %s", async (_, options, thrown, attempts) => {
    const { queue, lines } = make();
    const task = queue.task("doomed", { retries: 2, backoff: 0, ...options }, () => Promise.reject(thrown));
    await queue.work();
    const id = await task.enqueue();
    expect(await ended(task, id)).toMatchObject({ status: "failed", attempts, result: null, error: "No luck" });
    expect(lines.at(-1)).toMatchObject({ level: "error", task: "doomed", taskId: id, err: thrown });
  });

  test("dependencies are made for each attempt, can be overridden, and see a result that does not fit", async () => {
    const { app, queue } = make();
    const steps = [];
    const pool = dependency(() => "real", { scope: "app" });
    const transaction = dependency({ pool }, function* ({ pool }) {
      try {
        yield pool;
        steps.push(`commit ${pool}`);
      } catch (error) {
        steps.push(`rollback ${error.name}`);
        throw error;
      }
    });
    const options = { params: { transaction }, result: t.int(), retries: 1, backoff: 0 };
    const task = queue.task("task", options, (_, { attempt }) => (attempt === 1 ? "many" : 7));
    app.override(
      pool,
      dependency(() => "fake", { scope: "app" }),
    );
    await queue.work();
    expect((await ended(task, await task.enqueue())).result).toBe(7);
    expect(steps).toEqual(["rollback ValidationError", "commit fake"]);
  });

  test("a delayed task starts no earlier than it may, and holds no other up", async () => {
    const { queue } = make({ concurrency: 1 });
    const clock = queue.task("clock", () => Date.now());
    await queue.work();
    const nextYear = await clock.enqueue(undefined, { delay: 365 * 24 * 3600 });
    const before = Date.now();
    const { result } = await ended(clock, await clock.enqueue(undefined, { delay: 0.1 }));
    expect(result - before).toBeGreaterThanOrEqual(99);
    expect(await clock.status(nextYear)).toMatchObject({ status: "waiting", attempts: 0, error: null });
  });

  test.each(["succeeded", "failed"])("a key stops duplicates until the task has %s", async (status) => {
    const { queue } = make();
    const finish = gate();
    let runs = 0;
    const sync = queue.task("sync", async () => {
      runs++;
      await finish.opened;
      if (status === "failed") throw new Error("Down");
    });
    const other = queue.task("other", () => {});
    await queue.work();
    const key = "feed:1";
    const [id, ...twins] = await Promise.all([1, 2, 3].map(() => sync.enqueue(undefined, { key })));
    await until(() => runs);
    expect([...twins, await sync.enqueue(undefined, { key })]).toEqual([id, id, id]);
    expect(await other.enqueue(undefined, { key })).not.toBe(id);
    finish.open();
    expect((await ended(sync, id)).status).toBe(status);
    await ended(sync, await sync.enqueue(undefined, { key }));
    expect(runs).toBe(2);
  });

  test("no more tasks run at a time than the concurrency allows", async () => {
    const { queue } = make({ concurrency: 2 });
    const finish = gate();
    let running = 0;
    const task = queue.task("task", async () => {
      const seen = ++running;
      await finish.opened;
      running--;
      return seen;
    });
    await queue.work();
    const ids = await Promise.all([1, 2, 3, 4, 5].map(() => task.enqueue()));
    await until(() => running >= 2);
    expect((await task.status(ids[2])).status).toBe("waiting");
    finish.open();
    const states = await Promise.all(ids.map((id) => ended(task, id)));
    expect(Math.max(...states.map(({ result }) => result))).toBe(2);
  });

  test("only the latest tasks are kept, and successes do not push a failure out", async () => {
    const { queue } = make({ keep: 2 });
    const task = queue.task("task", { payload: t.boolean() }, ({ payload }) => payload || Promise.reject(new Error()));
    await queue.work();
    const ids = [];
    for (const succeeds of [false, true, true, true]) {
      ids.push((await ended(task, await task.enqueue(succeeds))).id);
      // Redis orders finished tasks by the millisecond.
      const now = Date.now();
      await until(() => Date.now() > now + 1);
    }
    const states = await Promise.all(ids.map((id) => task.status(id)));
    expect(states.map((state) => state?.status)).toEqual(["failed", undefined, "succeeded", "succeeded"]);
  });

  test("an unknown id, and another task's, have no status", async () => {
    const { queue } = make();
    const [one, other] = ["one", "other"].map((name) => queue.task(name, () => {}));
    const id = await other.enqueue();
    for (const unknown of [id, randomUUID(), "", "meta", "events"]) expect(await one.status(unknown)).toBeUndefined();
  });

  test("progress stays between 0 and 1, and the last report is kept", async () => {
    const { queue } = make();
    const task = queue.task("task", { payload: t.string() }, ({ payload }, ctx) => {
      for (let step = 0; step < 1000; step++) ctx.progress(step / 1000);
      ctx.progress(Number(payload), "Last");
      throw new Error("Stop");
    });
    await queue.work();
    for (const [given, progress] of Object.entries({ NaN: 0, "-1": 0, 0.25: 0.25, 50: 1 }))
      expect(await ended(task, await task.enqueue(given))).toMatchObject({ progress, note: "Last" });
  });

  test("a shutdown waits for a running task before it closes the task's resources, and the app can start again", async () => {
    const { app, queue } = make();
    const steps = [];
    const finish = gate();
    const pool = dependency(
      function* () {
        yield;
        steps.push("closed");
      },
      { scope: "app" },
    );
    const task = queue.task("task", { params: { pool } }, async () => {
      steps.push("began");
      await finish.opened;
      steps.push("ended");
    });
    await queue.work();
    await task.enqueue();
    await until(() => steps.length);
    const closing = app.close();
    setTimeout(finish.open, 20);
    await closing;
    expect(steps).toEqual(["began", "ended", "closed"]);
    await queue.work();
    expect((await ended(task, await task.enqueue())).status).toBe("succeeded");
  });

  test("a task that outlasts the shutdown's limit is aborted, and the log says so", async () => {
    const { app, queue, lines } = make({}, { limits: { shutdownTimeout: 0.05 } });
    let signal: AbortSignal;
    const endless = queue.task("endless", (_, ctx) => {
      signal = ctx.signal;
      return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    });
    await queue.work();
    const id = await endless.enqueue();
    await until(() => signal);
    await expect(app.close()).rejects.toThrow("shutdownTimeout");
    expect(signal.aborted).toBe(true);
    expect(lines).toMatchObject([{ level: "warn", taskId: id, msg: expect.stringContaining("cut off") }]);
  });
}
