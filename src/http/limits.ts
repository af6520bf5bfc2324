import { DEFAULT_DEPTH, DEFAULT_ISSUES } from "../models/compiler/run.js";
import { HttpError } from "./errors.js";

/** What one route accepts. Sizes are in bytes, and times in seconds. */
export interface RouteLimits {
  /** A JSON, URL-encoded or raw body, and a multipart body's text fields: 10 MiB. */
  bodySize?: number | undefined;
  /** A multipart body: 1 GiB. */
  multipartSize?: number | undefined;
  /** The parts of a multipart body: 1,000. */
  multipartParts?: number | undefined;
  /** How much of a request's files stays in memory; the rest goes to disk: 1 MiB. */
  multipartMemory?: number | undefined;
  /** Levels of nesting in the input: 200. */
  depth?: number | undefined;
  /** The number of validation errors after which validation stops: 100. */
  issues?: number | undefined;
  /** A pause while a request body arrives: 30 s. */
  bodyTimeout?: number | undefined;
  /** A WebSocket message: 16 MiB. */
  wsMessageSize?: number | undefined;
}

/** What an app accepts. Sizes are in bytes, and times in seconds. */
export interface Limits extends RouteLimits {
  /** The request line and the headers: 64 KiB. */
  headerSize?: number | undefined;
  /** The time that the headers may take: 30 s. */
  headersTimeout?: number | undefined;
  /** A client that reads none of its pending response: 60 s. */
  sendTimeout?: number | undefined;
  /** An idle connection: 75 s, which is above the usual load balancer's 60. */
  keepAliveTimeout?: number | undefined;
  /** The time that a shutdown waits for requests and background tasks: 30 s. */
  shutdownTimeout?: number | undefined;
}

export type AllLimits = { readonly [Name in keyof Limits]-?: number };

const MiB = 1024 * 1024;

export const DEFAULT_LIMITS: AllLimits = {
  bodySize: 10 * MiB,
  multipartSize: 1024 * MiB,
  multipartParts: 1000,
  multipartMemory: MiB,
  depth: DEFAULT_DEPTH,
  issues: DEFAULT_ISSUES,
  bodyTimeout: 30,
  wsMessageSize: 16 * MiB,
  headerSize: 64 * 1024,
  headersTimeout: 30,
  sendTimeout: 60,
  keepAliveTimeout: 75,
  shutdownTimeout: 30,
};

export function withLimits(base: AllLimits, changes: Limits | undefined): AllLimits {
  if (!changes) return base;
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(base, name))
      throw new TypeError(`"${name}" is not a limit. They are: ${Object.keys(base).join(", ")}.`);
    const least = name === "issues" ? 1 : 0;
    if (typeof value !== "number" || !(value >= least))
      throw new TypeError(`The limit ${name} must be a number, ${least} or more.`);
  }
  return { ...base, ...Object.fromEntries(given) };
}

export const tooLarge = (what: string, limits: AllLimits, name: keyof Limits, unit = "bytes"): HttpError =>
  new HttpError(413, `${what} is over the limit of ${limits[name]} ${unit} (${name})`);

export const bodyTimedOut = (seconds: number): HttpError =>
  new HttpError(408, `The body was silent for longer than the limit of ${seconds} seconds (bodyTimeout)`);

export const incompleteBody = (options?: { cause: unknown }): HttpError =>
  new HttpError(400, "The body was cut short", options);

/** Seconds as a timer delay. It is capped, because Node fires a longer timer at once. */
export const toDelay = (seconds: number): number => Math.min(seconds * 1000, 2 ** 31 - 1);

/** Seconds as a timeout of a socket or a server: whole milliseconds, never the 0 that means none, with room for a second more. */
export const toTimeout = (seconds: number): number => Math.max(1, Math.min(Math.round(seconds * 1000), 2 ** 30));
