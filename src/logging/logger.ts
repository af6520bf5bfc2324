import { createRequire } from "node:module";
import { writeLine } from "./output.js";
import { isError, redactFields } from "./redact.js";
import { serializeError } from "./serialize-error.js";

/** Writes one line: a message, or fields and a message. An error goes under the field `err`. */
export type LogMethod = {
  (message: string): void;
  (fields: object, message?: string): void;
};

/** The part of pino's interface that typewell uses and offers. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  /** A logger that adds these fields to each line. */
  child(fields: Record<string, unknown>): Logger;
}

/** While a server loads an app, this makes the logger that its flags ask for. */
export const loggerOverride: { make?: () => Logger } = {};

/** The logger of an app that has none of its own. */
export const defaultLogger = (): Logger => loggerOverride.make?.() ?? pinoLogger();

/** JSON lines on standard output. Pino is loaded by the first call, so an app that logs nothing does without it. */
export function pinoLogger(level = "info"): Logger {
  const pino: typeof import("pino") = createRequire(import.meta.url)("pino");
  return pino(
    {
      level,
      formatters: { level: (label) => ({ level: label }) },
      timestamp: pino.stdTimeFunctions.isoTime,
      serializers: { err: serializeError, error: (value) => (isError(value) ? serializeError(value) : value) },
      hooks: {
        // A serializer sees only its own key. This covers the other keys, and the message that pino takes from an error.
        logMethod(args, method) {
          method.apply(this, args.map(redactFields) as typeof args);
        },
      },
    },
    { write: writeLine },
  );
}
