import { hostname } from "node:os";
import { inspect } from "node:util";
import type { Runtime } from "../app/runtime.js";
import { type Logger, type LogMethod, loggerOverride, pinoLogger } from "../logging/logger.js";
import { flushLines, writeLine } from "../logging/output.js";
import type { LogLevel } from "../server/options.js";

/** Each level under pino's name for it. */
export const LEVELS: Record<LogLevel, string> = {
  trace: "trace",
  debug: "debug",
  info: "info",
  warn: "warn",
  warning: "warn",
  error: "error",
  fatal: "fatal",
  critical: "fatal",
  silent: "silent",
};

export interface LogOptions {
  readonly logLevel?: LogLevel;
  readonly dev?: boolean;
}

type Fields = Record<string, unknown>;
type Level = "debug" | "info" | "warn" | "error";
type Format = (level: Level, fields: Fields, message: string) => string;

function lineLogger(format: Format, least: LogLevel, bound: Fields = {}): Logger {
  const order = Object.values(LEVELS);
  const method = (level: Level): LogMethod => {
    if (order.indexOf(level) < order.indexOf(LEVELS[least])) return () => {};
    return (first: string | object, message = "") => {
      const own = typeof first === "string" ? {} : first instanceof Error ? { err: first } : first;
      writeLine(`${format(level, { ...bound, ...own }, typeof first === "string" ? first : `${message}`)}\n`);
      // It keeps its place among what `console.log` prints.
      flushLines();
    };
  };
  return {
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
    child: (fields) => lineLogger(format, least, { ...bound, ...fields }),
  };
}

const COLOURS = { debug: 90, info: 32, warn: 33, error: 31 };

function hasColours(): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  return FORCE_COLOR === undefined ? process.stdout.isTTY && !NO_COLOR && TERM !== "dumb" : FORCE_COLOR !== "0";
}

const paint = (colour: number, text: string) => (hasColours() ? `\x1b[${colour}m${text}\x1b[0m` : text);

const readable: Format = (level, { err, ...fields }, message) => {
  const start = `${paint(90, new Date().toTimeString().slice(0, 8))} ${paint(COLOURS[level], level.padEnd(5))}`;
  const { method, path, status, ms } = fields;
  if (message === "request" && typeof status === "number") {
    const colour = status >= 500 ? COLOURS.error : status >= 400 ? COLOURS.warn : COLOURS.info;
    return `${start} ${method} ${path} ${paint(colour, `${status}`)} ${paint(90, `${ms} ms`)}`;
  }
  const pairs = Object.entries(fields).map(([key, value]) => `${key}=${inspect(value, { breakLength: Infinity })}`);
  const line = [start, message, ...pairs.map((pair) => paint(90, pair))].join(" ");
  return err === undefined ? line : `${line}\n${inspect(err, { colors: hasColours() })}`;
};

const json: Format = (level, { err, ...fields }, msg) => {
  const error =
    err instanceof Error ? { type: err.name, message: err.message, stack: inspect(err) } : err && inspect(err);
  const time = new Date().toISOString();
  return JSON.stringify({ level, time, pid: process.pid, hostname: hostname(), ...fields, err: error, msg });
};

/** For the few lines about the process itself. They look like pino's, but a start does not wait for pino to load. */
export const processLog = ({ dev, logLevel = "info" }: LogOptions): Logger =>
  lineLogger(dev ? readable : json, logLevel);

const appLog = (options: LogOptions): Logger =>
  options.dev ? processLog(options) : pinoLogger(LEVELS[options.logLevel ?? "info"]);

/** Loads an app so that a logger which it takes meanwhile has the format and the level that were asked for. */
export function loggingAs<T>(options: LogOptions, load: () => Promise<T>): Promise<T> {
  loggerOverride.make = () => appLog(options);
  return load().finally(() => delete loggerOverride.make);
}

/** Pino's children follow their parent's level, so a logger that is there is changed and not replaced. */
function setLevel({ logger, children }: Runtime, level: string): void {
  if (logger && "level" in logger) logger.level = level;
  for (const child of children) if (!child.options.log) setLevel(child, level);
}

/** Gives an app the format and the level that were asked for. A logger of the user's own stays. */
export function configureLog(runtime: Runtime, options: LogOptions): void {
  if (options.logLevel) setLevel(runtime, LEVELS[options.logLevel]);
  if (options.dev || options.logLevel) runtime.logger ??= appLog(options);
}
