import { inspect } from "node:util";
import { type RedisOptions, type RedisTarget, redisTargetOf } from "../redis/options.js";
import type { QueueOptions } from "./types.js";

/** A queue's options, checked and with their defaults. */
export interface QueueSettings extends Required<Omit<QueueOptions, keyof RedisOptions>> {
  readonly redis: RedisTarget | undefined;
}

export function checkedName(name: unknown, owner: "task" | "queue" | "channel"): string {
  if (typeof name === "string" && /^[\w./-]{1,200}$/.test(name)) return name;
  throw new TypeError(`${JSON.stringify(name)} cannot name a ${owner}. Use letters, digits, "_", "-", "." and "/".`);
}

export function checkedCount(value: number, option: string, min: number): number {
  if (Number.isSafeInteger(value) && value >= min) return value;
  throw new TypeError(`${option} is ${inspect(value)}. Give a whole number from ${min} up.`);
}

/** A longer wait is a mistake, such as a timestamp in the place of a delay. */
const TEN_YEARS = 10 * 365 * 24 * 3600;

export function checkedSeconds(value: number, option: string, min = 0): number {
  if (typeof value === "number" && value >= min && value <= TEN_YEARS) return value;
  throw new TypeError(`${option} is ${inspect(value)}. Give a number of seconds, from ${min} up to ten years.`);
}

export function settingsOf(options: QueueOptions): QueueSettings {
  const { name = "tasks", concurrency = 10, keep = 1000, maxPending = 10_000, lease = 30 } = options;
  return {
    redis: redisTargetOf(options),
    name: checkedName(name, "queue"),
    concurrency: checkedCount(concurrency, "concurrency", 1),
    keep: checkedCount(keep, "keep", 1),
    maxPending: checkedCount(maxPending, "maxPending", 1),
    lease: checkedSeconds(lease, "lease", 1),
  };
}
