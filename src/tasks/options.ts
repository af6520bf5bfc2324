import { inspect } from "node:util";
import { Secret } from "../models/secret.js";
import type { QueueOptions } from "./types.js";

/** A queue's options, checked and with their defaults. */
export interface QueueSettings extends Required<Omit<QueueOptions, "redisUrl">> {
  readonly redisUrl: URL | undefined;
}

export function checkedName(name: unknown, owner: "task" | "queue"): string {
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

function checkedUrl(given: QueueOptions["redisUrl"]): URL | undefined {
  const text = given instanceof Secret ? given.reveal() : given;
  if (!text) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol) && /^\/?\d*$/.test(url.pathname)) return url;
  // The text is not shown, since it may hold a password.
  throw new TypeError(
    "redisUrl is no Redis URL. Write redis://[user:password@]host[:port][/database], or rediss:// for TLS.",
  );
}

export function settingsOf(options: QueueOptions): QueueSettings {
  const { name = "tasks", concurrency = 10, keep = 1000, maxPending = 10_000, lease = 30 } = options;
  return {
    redisUrl: checkedUrl(options.redisUrl),
    name: checkedName(name, "queue"),
    concurrency: checkedCount(concurrency, "concurrency", 1),
    keep: checkedCount(keep, "keep", 1),
    maxPending: checkedCount(maxPending, "maxPending", 1),
    lease: checkedSeconds(lease, "lease", 1),
  };
}
