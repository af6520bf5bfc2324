import { inspect } from "node:util";
import { checkOptions } from "../../models/options.js";
import { isWorkers } from "../../platform/workers.js";
import { messageOf } from "../errors.js";
import type { Stored } from "../serialization/codec.js";
import type { Schedule } from "../types.js";

/** A schedule with its default time zone. */
export interface CheckedSchedule {
  readonly cron: string;
  readonly timeZone: string;
}

/** Gives the first tick after a time, or undefined if there is none. Times are in milliseconds since the epoch. */
export type NextTick = (after: number) => number | undefined;

/** The payload of every tick. No schema has this digest, so a payload's default is filled in when the task runs. */
export const TICK_PAYLOAD: Stored = { version: 1, schema: "", value: { $: "undefined" } };

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** Checks all that needs no cron parser. `loadSchedule` checks the rest. */
export function checkedSchedule(schedule: Schedule): CheckedSchedule {
  if (isWorkers())
    throw new TypeError(
      "A schedule needs a timer between requests, which Cloudflare Workers lack. Use a Cron Trigger.",
    );
  checkOptions("schedule", schedule, "cron timeZone");
  // Not the machine's own zone, which may differ between workers.
  const { cron, timeZone = "UTC" } = schedule;
  const fields = typeof cron === "string" ? cron.trim().split(/\s+/) : [];
  // croner takes text with a colon for a date.
  if (fields.length < 5 || fields.length > 6 || cron.includes(":")) {
    throw new TypeError(
      `${inspect(cron)} is not a cron expression. Give five fields, as in "0 7 * * *", or six with the seconds first.`,
    );
  }
  if (!isTimeZone(timeZone))
    throw new TypeError(`${inspect(timeZone)} is not a time zone. Give an IANA name, such as "Europe/Oslo".`);
  return { cron: fields.join(" "), timeZone };
}

async function parse({ cron, timeZone }: CheckedSchedule): Promise<NextTick> {
  const { Cron } = await import("croner");
  // Without a function to run, it starts no timer. `sloppyRanges` accepts the widespread "0/15".
  const pattern = new Cron(cron, { timezone: timeZone, sloppyRanges: true });
  return (after) => pattern.nextRun(new Date(after))?.getTime();
}

/** Loads the cron parser. Rejects for an expression that is invalid or never matches. */
export async function loadSchedule(task: string, schedule: CheckedSchedule): Promise<NextTick> {
  const invalid = (reason: string) =>
    new TypeError(`The task "${task}": the cron expression "${schedule.cron}" ${reason}`);
  const nextTick = await parse(schedule).catch((error) => {
    throw invalid(`is invalid. ${messageOf(error).replace(/^CronPattern: /, "")}`);
  });
  if (nextTick(Date.now()) === undefined) throw invalid("matches no date. Check its day and month.");
  return nextTick;
}

/**
 * Replaces BullMQ's cron parser, so that an expression and a change of the clocks mean the same on either back end,
 * and with every version of BullMQ.
 */
export async function repeatStrategy(after: number, { pattern = "", tz = "UTC" }: { pattern?: string; tz?: string }) {
  return (await parse({ cron: pattern, timeZone: tz }))(after);
}
