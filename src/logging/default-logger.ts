import { requirePackage } from "../platform/bundle.js";
import { isWorkers } from "../platform/workers.js";
import { json, lineLogger } from "./line-logger.js";
import type { Logger } from "./logger.js";
import { writeLine } from "./output.js";
import { isError, redactFields } from "./redact.js";
import { serializeError } from "./serialize-error.js";

/** While a server loads an app, this makes the logger that its flags ask for. */
export const loggerOverride: { make?: () => Logger } = {};

/** The logger of an app that has none of its own. */
export function defaultLogger(): Logger {
  // A Worker's bundler picks pino's build for browsers, which ignores the hooks that redact.
  return loggerOverride.make?.() ?? (isWorkers() ? lineLogger(json, "info") : pinoLogger());
}

/** JSON lines on standard output. Pino is loaded by the first call, so an app that logs nothing does without it. */
export function pinoLogger(level = "info"): Logger {
  const pino = requirePackage<typeof import("pino")>("pino", () => require("pino"));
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
