/** How much is logged, from most to least. `warning` and `critical` are uvicorn's names for `warn` and `fatal`. */
export type LogLevel = "trace" | "debug" | "info" | "warn" | "warning" | "error" | "fatal" | "critical" | "silent";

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
