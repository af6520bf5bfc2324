import { t } from "typewell";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { EVERY_SECOND, scheduleSuite } from "./schedule-suite.js";
import { ended, makeQueue } from "./setup.js";

describe("on every back end", () => scheduleSuite(() => undefined));

test.each([
  [{ schedule: { cron: "* * * *" } }, "'* * * *' is not a cron expression. Give five fields"],
  [{ schedule: { cron: "0 0 0 1 1 * 2030" } }, "is not a cron expression"],
  [{ schedule: { cron: "@daily" } }, "is not a cron expression"],
  [{ schedule: { cron: "07:00 * * * *" } }, "is not a cron expression"],
  [{ schedule: {} }, "undefined is not a cron expression"],
  [{ schedule: "0 7 * * *" }, "schedule: the options must be an object, with any of: cron, timeZone"],
  [{ schedule: { cron: "0 7 * * *", timezone: "UTC" } }, '"timezone" is not an option'],
  [{ schedule: { cron: "0 7 * * *", timeZone: "Europe/Olso" } }, "'Europe/Olso' is not a time zone"],
  [{ schedule: EVERY_SECOND, payload: t.int() }, "a tick has no payload"],
  [{ timeout: 0 }, "timeout is 0"],
  [{ timeout: "60" }, "timeout is '60'"],
])("the options %j are rejected where the task is declared", (options, message) => {
  const declare = () => makeQueue().queue.task("digest", options, () => {});
  expect(declare).toThrow('The task "digest": ');
  expect(declare).toThrow(message);
});

/** Starts a schedule on a fake clock. `pass` moves the clock on by quarters of an hour, and lets the tasks run. */
async function onFakeClock(schedule, start) {
  vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"], now: new Date(start) });
  const { app, queue } = makeQueue({ concurrency: 1 });
  onTestFinished(() => vi.useRealTimers());
  const runs = [];
  queue.task("tick", { schedule }, () => runs.push(new Date().toISOString().slice(5, 16)));
  await queue.work();
  async function pass(hours) {
    for (let quarter = 0; quarter < hours * 4; quarter++) {
      vi.advanceTimersByTime(15 * 60_000);
      for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
    }
  }
  return { app, runs, pass };
}

test.each([
  ["UTC is the default", "0 7 * * *", undefined, "2026-01-01", ["01-01T07:00"]],
  ["a step may have a start", "15/30 1 * * *", undefined, "2026-01-01", ["01-01T01:15", "01-01T01:45"]],
  ["a time that is skipped runs after the gap", "30 2 * * *", "Europe/Oslo", "2026-03-29", ["03-29T01:00"]],
  ["a time that is repeated runs once", "30 2 * * *", "Europe/Oslo", "2026-10-25", ["10-25T00:30"]],
  ["a range skips the gap", "30 2-3 * * *", "Europe/Oslo", "2026-03-29", ["03-29T01:30"]],
  [
    "a range runs in both of the repeated hours",
    "30 2-3 * * *",
    "Europe/Oslo",
    "2026-10-25",
    ["10-25T00:30", "10-25T01:30", "10-25T02:30"],
  ],
])("%s", async (_, cron, timeZone, day, expected) => {
  const { runs, pass } = await onFakeClock({ cron, timeZone }, day);
  await pass(8);
  expect(runs).toEqual(expected);
});

test("a machine that has slept runs one tick, and a clock that is set back repeats none", async () => {
  const { runs, pass } = await onFakeClock({ cron: "0 7 * * *" }, "2026-01-01");
  vi.setSystemTime("2026-01-05T06:00Z");
  await pass(1);
  vi.setSystemTime("2026-01-05T06:00Z");
  await pass(2);
  expect(runs).toEqual(["01-05T06:15", "01-05T07:00"]);
});

test("a schedule ends with the app", async () => {
  const { app, runs, pass } = await onFakeClock({ cron: "0 * * * *" }, "2026-01-01");
  await pass(1);
  await app.close();
  await pass(2);
  expect(runs).toEqual(["01-01T01:00"]);
});

test("a scheduled task can be enqueued too", async () => {
  const task = makeQueue().queue.task("yearly", { schedule: { cron: "0 0 1 1 *" } }, () => "done");
  expect(await ended(task, await task.enqueue())).toMatchObject({ result: "done" });
});
