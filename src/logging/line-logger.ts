import { hostname } from "node:os";
import { inspect } from "node:util";
import { LEVELS, type LogLevel } from "./levels.js";
import type { Logger, LogMethod } from "./logger.js";
import { flushLines, writeLine } from "./output.js";
import { inspectError, isError, redactFields } from "./redact.js";
import { serializeError } from "./serialize-error.js";

type Fields = Record<string, unknown>;
type Level = "debug" | "info" | "warn" | "error";
type Format = (level: Level, fields: Fields, message: string) => string;

/** A logger that needs no package, and writes each line at once. */
export function lineLogger(format: Format, minLevel: LogLevel, bound: Fields = {}): Logger {
  const order = Object.values(LEVELS);
  const method = (level: Level): LogMethod => {
    if (order.indexOf(level) < order.indexOf(LEVELS[minLevel])) return () => {};
    return (first: string | object, message = "") => {
      const own = typeof first === "string" ? {} : isError(first) ? { err: first } : first;
      writeLine(
        `${format(level, redactFields({ ...bound, ...own }), typeof first === "string" ? first : `${message}`)}\n`,
      );
      // It keeps its place among what `console.log` prints.
      flushLines();
    };
  };
  return {
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
    child: (fields) => lineLogger(format, minLevel, { ...bound, ...fields }),
  };
}

const COLOURS = { debug: 90, info: 32, warn: 33, error: 31 };

function hasColours(): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  return FORCE_COLOR === undefined ? process.stdout.isTTY && !NO_COLOR && TERM !== "dumb" : FORCE_COLOR !== "0";
}

const paint = (colour: number, text: string) => (hasColours() ? `\x1b[${colour}m${text}\x1b[0m` : text);

/** For a terminal. */
export const readable: Format = (level, { err, ...fields }, message) => {
  const start = `${paint(90, new Date().toTimeString().slice(0, 8))} ${paint(COLOURS[level], level.padEnd(5))}`;
  const pairsOf = (shown: Fields) =>
    Object.entries(shown).map(([key, value]) => paint(90, `${key}=${inspect(value, { breakLength: Infinity })}`));
  const { method, path, status, ms, client: _, ...bound } = fields;
  if (message === "request" && typeof status === "number") {
    const colour = status >= 500 ? COLOURS.error : status >= 400 ? COLOURS.warn : COLOURS.info;
    return [start, method, path, paint(colour, `${status}`), paint(90, `${ms} ms`), ...pairsOf(bound)].join(" ");
  }
  const line = [start, message, ...pairsOf(fields)].join(" ");
  return err === undefined ? line : `${line}\n${inspectError(err, hasColours())}`;
};

/** A replacer for `JSON.stringify`, which would throw at a bigint or a cycle, and write an error as `{}`. */
function safeValues(): (this: unknown, key: string, value: unknown) => unknown {
  const ancestors: unknown[] = [];
  return function (_, value) {
    if (typeof value === "bigint") return `${value}`;
    if (typeof value !== "object" || value === null) return value;
    ancestors.length = ancestors.indexOf(this) + 1;
    if (ancestors.includes(value)) return "[Circular]";
    const written = isError(value) ? serializeError(value) : value;
    ancestors.push(written);
    return written;
  };
}

/** The same fields as pino writes. */
export const json: Format = (level, { err, ...fields }, msg) => {
  const time = new Date().toISOString();
  const line = { level, time, pid: process.pid, hostname: hostname(), ...fields, err: serializeError(err), msg };
  return JSON.stringify(line, safeValues());
};
