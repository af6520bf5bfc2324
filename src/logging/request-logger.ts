import type { Logger } from "./logger.js";

/**
 * A child of `parent` that reads the `bound` fields at each line, so that one taken before `bindLog` has the new fields
 * too. It is a proxy, so that the rest of a user's logger, such as pino's `trace`, is still there.
 */
export function requestLogger(parent: Logger, own: object, bound: () => object): Logger {
  let fields = bound();
  let child = parent.child({ ...own, ...fields });
  const current = () => {
    if (fields !== bound()) {
      fields = bound();
      child = parent.child({ ...own, ...fields });
    }
    return child;
  };
  return new Proxy(child, {
    get(_, key) {
      const member = Reflect.get(current(), key);
      return typeof member === "function" ? member.bind(current()) : member;
    },
    set: (_, key, value) => Reflect.set(current(), key, value),
  });
}
