import type { Runtime } from "../app/runtime.js";
import { loggerOverride, pinoLogger } from "../logging/default-logger.js";
import { LEVELS, type LogLevel } from "../logging/levels.js";
import { json, lineLogger, readable } from "../logging/line-logger.js";
import type { Logger } from "../logging/logger.js";

interface LogOptions {
  readonly logLevel?: LogLevel;
  readonly dev?: boolean;
}

/** For the few lines about the process itself. They look like pino's, but a start does not wait for pino to load. */
export const processLog = ({ dev, logLevel = "info" }: LogOptions): Logger =>
  lineLogger(dev ? readable : json, logLevel);

const appLog = (options: LogOptions): Logger =>
  options.dev ? processLog(options) : pinoLogger(LEVELS[options.logLevel ?? "info"]);

/** Loads an app so that a logger which it creates while loading has the format and the level that were asked for. */
export function loggingAs<T>(options: LogOptions, load: () => Promise<T>): Promise<T> {
  loggerOverride.make = () => appLog(options);
  return load().finally(() => delete loggerOverride.make);
}

/** Pino's children follow their parent's level, so an existing logger is changed, not replaced. */
function setLevel({ logger, children }: Runtime, level: string): void {
  if (logger && "level" in logger) logger.level = level;
  for (const child of children) if (!child.options.log) setLevel(child, level);
}

/** Gives an app the format and the level that were asked for. A logger of the user's own stays. */
export function configureLog(runtime: Runtime, options: LogOptions): void {
  if (options.logLevel) setLevel(runtime, LEVELS[options.logLevel]);
  if (options.dev || options.logLevel) runtime.logger ??= appLog(options);
}
