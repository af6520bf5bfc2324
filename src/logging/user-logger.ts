import type { Logger } from "./logger.js";
import { redactFields } from "./redact.js";
import { serializeError } from "./serialize-error.js";

type Serializer = (error: unknown) => unknown;

interface Pino extends Logger {
  child(fields: object, options?: { serializers: { err: Serializer } }): Logger;
}

const LOG_METHODS = new Set<PropertyKey>(["trace", "debug", "info", "warn", "error", "fatal"]);

/** A proxy, so that whatever else the logger has is still there. */
function redacting(logger: Logger): Logger {
  return new Proxy(logger, {
    get(target, key) {
      const member = Reflect.get(target, key);
      if (typeof member !== "function") return member;
      if (key === "child")
        return (fields: object, ...rest: unknown[]) => redacting(member.call(target, redactFields(fields), ...rest));
      if (!LOG_METHODS.has(key)) return member.bind(target);
      return (...given: unknown[]) => {
        const args = given.map(redactFields);
        try {
          return member.apply(target, args);
        } catch (error) {
          if (args[0] === given[0]) throw error;
          // The user's serializer may have read a property that was removed. The failure must still be logged.
          const { err = args[0], ...fields } = args[0] as { err?: unknown };
          return member.call(target, { ...fields, error: serializeError(err) }, ...args.slice(1));
        }
      };
    },
    set: (target, key, value) => Reflect.set(target, key, value),
  });
}

/** Pino's standard serializer drops all of a cause but its message and stack. One that the user wrote is left alone. */
function withCauses(logger: Logger): Logger {
  const serializers = Reflect.get(logger, Symbol.for("pino.serializers")) as { err?: Serializer } | undefined;
  if (serializers?.err?.name !== "errSerializer") return logger;
  return (logger as Pino).child({}, { serializers: { err: serializeError } });
}

const wrapped = new WeakMap<Logger, Logger>();

/** A logger of the user's own, which is handed errors only after they have been redacted. */
export function wrapUserLogger(logger: Logger): Logger {
  let wrapper = wrapped.get(logger);
  if (!wrapper) {
    wrapper = redacting(withCauses(logger));
    wrapped.set(logger, wrapper);
  }
  return wrapper;
}
