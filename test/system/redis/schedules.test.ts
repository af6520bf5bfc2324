import { Queue } from "bullmq";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startRedis } from "../../support/services.js";
import { EVERY_SECOND, scheduleSuite } from "../../tasks/schedule-suite.js";
import { ended, makeQueue, until } from "../../tasks/setup.js";
import { ownRedis } from "./setup.js";

describe("on every back end", () => {
  let redis: Awaited<ReturnType<typeof startRedis>>;
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(() => redis?.stop());
  scheduleSuite(() => redis.url);
});

const YEARLY = { cron: "0 0 1 1 *" };

async function setUp() {
  const redis = await ownRedis();
  const bull = new Queue("{jobs}", { prefix: "typewell", connection: redis.admin }).on("error", () => {});
  onTestFinished(() => bull.close());
  const runs = [];
  /** Starts a worker that declares these tasks, each with its schedule or without one. */
  async function worker(schedules) {
    const made = makeQueue({ redisUrl: redis.url, name: "jobs" });
    for (const [name, schedule] of Object.entries(schedules))
      made.queue.task(name, { schedule }, (_, { id }) => runs.push(id));
    await made.queue.work();
    return made;
  }
  const stored = async () =>
    Object.fromEntries((await bull.getJobSchedulers()).map((each) => [each.key, each.pattern]));
  return { redis, bull, runs, worker, stored };
}

test("only a worker that declares a task changes or removes its schedule", async () => {
  const { redis, worker, stored } = await setUp();
  await worker({ a: YEARLY, b: YEARLY, c: YEARLY });
  const server = makeQueue({ redisUrl: redis.url, name: "jobs" });
  await server.queue.task("a", () => {}).status("none");
  await worker({ b: { cron: "0 0 2 1 *" }, c: undefined });
  expect(await stored()).toEqual({ a: YEARLY.cron, b: "0 0 2 1 *" });
  expect(await server.queue.unschedule("a")).toBe(true);
  expect(await stored()).toEqual({ b: "0 0 2 1 *" });
});

test("the next tick is computed in the schedule's time zone, which is stored again when it changes", async () => {
  const { bull, worker } = await setUp();
  for (const [timeZone, time] of [
    [undefined, "01-01T00:00"],
    ["Asia/Tokyo", "12-31T15:00"],
  ]) {
    await worker({ a: { ...YEARLY, timeZone } });
    expect(new Date((await bull.getJobScheduler("a")).next).toISOString()).toContain(time);
  }
});

test("a tick that came due while no worker ran is not dropped by the next worker's start", async () => {
  const { bull, runs, worker } = await setUp();
  await (await worker({ a: EVERY_SECOND })).app.close();
  const { next } = await bull.getJobScheduler("a");
  await until(() => Date.now() > next + 2000);
  runs.length = 0;
  await worker({ a: EVERY_SECOND });
  // The first worker may have put an earlier tick back as it closed.
  const ticks = () => runs.map((id) => Number(id.split(":")[2])).filter((time) => time >= next);
  await until(() => ticks().length >= 2);
  expect(ticks()[0]).toBe(next);
  expect(ticks()[1]).toBeGreaterThan(next + 2000);
});

test("a worker does not run the overdue tick of a schedule that it replaces or removes", async () => {
  const { bull, runs, worker } = await setUp();
  for (const name of ["changed", "removed"]) await bull.upsertJobScheduler(name, { pattern: EVERY_SECOND.cron });
  const due = Date.now() + 1000;
  await until(() => Date.now() > due);
  const { queue, lines } = await worker({ changed: YEARLY, removed: undefined });
  const last = queue.task("last", () => {});
  await ended(last, await last.enqueue());
  expect([runs, lines]).toEqual([[], []]);
});

test("when Redis loses its data during a rolling deploy, the schedules of the newest worker come back", async () => {
  const { redis, worker, stored } = await setUp();
  await worker({ changed: YEARLY, removed: YEARLY, added: undefined, old: YEARLY });
  await worker({ changed: { cron: "0 0 2 1 *" }, removed: undefined, added: YEARLY });
  await redis.admin.flushall();
  const expected = { changed: "0 0 2 1 *", added: YEARLY.cron, old: YEARLY.cron };
  await expect.poll(stored, { timeout: 25_000 }).toEqual(expected);
});

test("a running worker does not restore what unschedule has removed", async () => {
  const { bull, worker, stored } = await setUp();
  const { queue } = await worker({ gone: YEARLY, lost: YEARLY });
  await queue.unschedule("gone");
  await bull.removeJobScheduler("lost");
  await expect.poll(stored, { timeout: 25_000 }).toEqual({ lost: YEARLY.cron });
});

test("the ticks of a task that is gone do not pile up, and the log names unschedule", async () => {
  const { bull, worker } = await setUp();
  await (await worker({ gone: EVERY_SECOND })).app.close();
  const { lines } = await worker({});
  await until(async () => (await bull.getFailedCount()) >= 2);
  expect(await bull.getDelayedCount()).toBeLessThanOrEqual(3);
  expect(lines[0].msg).toContain("queue.unschedule");
});

test("a worker with a schedule starts on a full Redis, and stores it once there is room", async () => {
  const { redis, worker, stored } = await setUp();
  const task = makeQueue({ redisUrl: redis.url, name: "jobs" }).queue.task("a", () => {});
  const id = await task.enqueue();
  await redis.admin.config("SET", "maxmemory", 1);
  const { lines } = await worker({ a: YEARLY });
  expect(await ended(task, id)).toMatchObject({ status: "succeeded" });
  expect(lines[0].msg).toMatch(/Could not store the schedules.*OOM/);
  await redis.admin.config("SET", "maxmemory", 0);
  await expect.poll(stored, { timeout: 25_000 }).toEqual({ a: YEARLY.cron });
});
