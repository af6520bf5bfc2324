import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { dependency, t } from "typewell";
import { expect, test } from "vitest";
import { ended, gate, makeQueue, until } from "./setup.js";

export const EVERY_SECOND = { cron: "* * * * * *" };

const never = () => new Promise(() => {});

/** Schedules and timeouts, on every back end. */
export function scheduleSuite(redisUrl: () => string | undefined) {
  const make = (options = {}) => makeQueue({ redisUrl: redisUrl(), ...options });

  test("each tick is a task with an id, a status, retries and the payload's default", async () => {
    const { queue } = make();
    const ids = new Set();
    const options = { schedule: EVERY_SECOND, payload: t.bigint().default(7n), result: t.bigint() };
    const task = queue.task("tick", { ...options, retries: 1, backoff: 0 }, ({ payload }, ctx) => {
      ids.add(ctx.id);
      if (ctx.attempt === 1) throw new Error("Not yet");
      return payload;
    });
    await queue.work();
    await until(() => ids.size >= 2);
    for (const id of [...ids]) expect(await ended(task, id)).toMatchObject({ result: 7n, attempts: 2 });
  });

  test("runs overlap up to the concurrency, and then one tick waits", async () => {
    const { queue } = make({ concurrency: 2 });
    const finish = gate();
    let runs = 0;
    queue.task("slow", { schedule: EVERY_SECOND }, () => ++runs && finish.opened);
    const last = queue.task("last", () => {});
    await queue.work();
    await until(() => runs === 2);
    await sleep(2500);
    await queue.unschedule("slow");
    finish.open();
    await ended(last, await last.enqueue());
    expect(runs).toBeLessThanOrEqual(3);
  });

  test("unschedule ends a schedule, also of a task that is declared after work(), and says whether there was one", async () => {
    const { queue } = make();
    const runs = { gone: 0, kept: 0 };
    await queue.work();
    for (const name of Object.keys(runs)) queue.task(name, { schedule: EVERY_SECOND }, () => runs[name]++);
    await until(() => runs.gone > 0);
    expect([await queue.unschedule("gone"), await queue.unschedule("gone")]).toEqual([true, false]);
    const before = { ...runs };
    await until(() => runs.kept >= before.kept + 3);
    // One may have been due already.
    expect(runs.gone).toBeLessThanOrEqual(before.gone + 1);
  });

  test.each([
    ["61 * * * *", "is invalid. Invalid value for minute: 61"],
    ["0 0 * * someday", "is invalid."],
    ["0 0 30 2 *", "matches no date"],
  ])("the cron expression %j stops start-up", async (cron, reason) => {
    const { app, queue, lines } = make();
    app.onStartup(() => queue.work());
    queue.task("digest", { schedule: { cron } }, () => {});
    await expect(queue.work()).rejects.toThrow(`The task "digest": the cron expression "${cron}" ${reason}`);
    expect(lines).toEqual([]);
  });

  test("a timeout aborts the signal, rolls back, is logged and reported, and is retried", async () => {
    const { app, queue, lines } = make();
    const [failures, steps] = [[], []];
    app.onFailure((error, { source, task }) => failures.push([error.name, source, task.willRetry]));
    const transaction = dependency(async function* () {
      try {
        yield;
      } catch (error) {
        steps.push(error.name);
        throw error;
      }
    });
    const options = { timeout: 0.05, retries: 1, backoff: 0, params: { transaction } };
    const task = queue.task("slow", options, (_, { signal }) => sleep(60_000, undefined, { signal }));
    await queue.work();
    const error = "The task timed out after 0.05 seconds";
    expect(await ended(task, await task.enqueue())).toMatchObject({ status: "failed", attempts: 2, error });
    expect(steps).toEqual(["TimeoutError", "TimeoutError"]);
    expect(failures).toEqual([true, false].map((willRetry) => ["TimeoutError", "task", willRetry]));
    expect(lines.map(({ level, err }) => [level, err.message])).toEqual([
      ["warn", error],
      ["error", error],
    ]);
  });

  test("a timeout frees the worker from a handler or a dependency that hangs, and rejects a late result", async () => {
    const { queue } = make({ concurrency: 3 });
    let cleanups = 0;
    const open = dependency(async function* () {
      try {
        yield;
      } finally {
        cleanups++;
      }
    });
    const tasks = [
      queue.task("handler", { timeout: 0.05, params: { open } }, never),
      queue.task("dependency", { timeout: 0.05, params: { stuck: dependency(never) } }, () => {}),
      queue.task("late", { timeout: 0.05 }, () => sleep(200)),
    ];
    const quick = queue.task("quick", { timeout: 60 }, () => "done");
    await queue.work();
    const states = await Promise.all(tasks.map(async (task) => ended(task, await task.enqueue())));
    expect(states.map(({ error }) => error)).toEqual(tasks.map(() => "The task timed out after 0.05 seconds"));
    expect(cleanups).toBe(1);
    expect(await ended(quick, await quick.enqueue())).toMatchObject({ result: "done" });
  });

  test("a task does not see the AsyncLocalStorage value of the code that enqueued it or started the worker", async () => {
    const { queue } = make({ concurrency: 1 });
    const storage = new AsyncLocalStorage();
    const task = queue.task("peek", () => {
      const seen = storage.getStore() ?? "none";
      storage.enterWith("the task before");
      return seen;
    });
    await storage.run("start", () => queue.work());
    const ids = await Promise.all([0, 0, 0.01].map((delay) => storage.run("ada", task.enqueue, undefined, { delay })));
    for (const id of ids) expect(await ended(task, id)).toMatchObject({ result: "none" });
  });
}
