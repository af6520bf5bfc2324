// Libraries attach whole requests, rows and connections to their errors. The log gets what explains a failure, and no
// credentials or inputs. docs/reference/errors.md states these rules.
import { EventEmitter } from "node:events";
import { inspect, types } from "node:util";

type Fields = Record<string, unknown>;

const CREDENTIAL_KEY =
  /pass(word|wd|phrase|code|$)|pwd|secret|token|auth(?!or(?!iz))|cookie|credential|(api|private|access|signing).?key|session|signature|jwt|bearer/i;
const INPUT_KEY =
  /^_?(inputs?|values?|received|actual|data|payload|params|parameters|bindings|variables|(spawn)?args|sql|instance|raw.*|stdout|output)$|(body|headers?)$/i;
/** An object under one of these is reduced to `SUMMARY_KEYS`. */
const REQUEST_KEY = /^_?(req|request|res|response|config|options|query|fields|client|connection|socket)$/i;
const SUMMARY_KEYS = ["method", "baseURL", "url", "status", "statusCode", "statusText", "host", "port"];
/** Properties of an error that explain it, and that are often not enumerable. */
const ERROR_KEYS = ["name", "message", "stack", "code", "cause", "errors", "error", "suppressed"];

const MAX_DEPTH = 12;
const MAX_ITEMS = 50;
const MAX_OBJECTS = 500;

/** It holds for an error from another realm too, such as a `vm` context. */
export const isError = (value: unknown): value is Error & Fields =>
  value instanceof Error || types.isNativeError(value);

const isObject = (value: unknown): value is Fields => typeof value === "object" && value !== null;

const isPlain = (value: object) => [Object.prototype, null].includes(Object.getPrototypeOf(value));

function read(owner: object, key: string): unknown {
  try {
    return (owner as Fields)[key];
  } catch {
    return undefined;
  }
}

/** A stack frame's `file:` URL is left alone, since its line and column come after the query. */
const redactUrl = (url: string) =>
  url.startsWith("file:") ? url : url.replace(/\/\/[^/?]*@/, "//[redacted]@").replace(/\?.+/, "?[redacted]");

/** Where a message quotes a credential or an input. The first group is kept. */
const QUOTED_INPUTS = [
  /\b((?:Bearer|Basic) )[\w.~+/=-]{16,}/g,
  // Valibot, Zod 3, ArkType and Node.
  /([Rr]eceived |\(was )["'].*/g,
  // JSON.parse quotes the text around its error.
  /(Unexpected token '.{1,2}', ).{1,60}?(?= is not valid JSON)/gs,
  // Drizzle lists a failed query's parameters. In a stack, the frames follow them.
  /(\nparams: ).+?(?=\n {4}at |$)/gs,
  // PostgreSQL.
  /(invalid input (?:syntax|value) for [\w ]{1,80}: )".*/g,
];

const redactText = (text: string) =>
  QUOTED_INPUTS.reduce(
    (rest, pattern) => rest.replace(pattern, "$1[redacted]"),
    text.replace(/\b[a-z][a-z\d+]{1,15}:\/\/[^\s"'<>]+/gi, redactUrl),
  );

/** PostgreSQL quotes the row in `detail` (`Key (email)=(…) already exists.`), and parameters in `where`. */
const redactPostgres = (text: string) =>
  text
    .replace(/(=|contains )\(.*\)/s, "$1([redacted])")
    .replace(/(parameter \$\d+ =|JSON data, line \d+:).*/s, "$1 [redacted]");

function summarize(request: object): Fields | undefined {
  const entries = SUMMARY_KEYS.flatMap((key) => {
    const found = read(request, key);
    const value = found instanceof URL ? found.href : found;
    if (typeof value === "number") return [[key, value]];
    return typeof value === "string" && value ? [[key, redactText(value).replace(/\?.+/, "?[redacted]")]] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** A real error of the same class, so that `instanceof`, `inspect` and error trackers treat it as the original. */
function copyError(original: Error, fields: Fields): Error {
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(original));
  const define = (key: PropertyKey, value: unknown, enumerable = false) =>
    Object.defineProperty(copy, key, { value, enumerable, writable: true, configurable: true });
  // The class's getters and printers may need private state, which the copy lacks.
  for (const key in copy) define(key, undefined);
  for (const key of ["stack", "toJSON", Symbol.for("nodejs.util.inspect.custom")]) define(key, undefined);
  for (const [key, value] of Object.entries(fields))
    define(key, value, key === "code" || Object.prototype.propertyIsEnumerable.call(original, key));
  return copy;
}

/** One pass over one thrown value. Each method returns its argument itself where there is nothing to remove. */
class Redactor {
  readonly #ancestors = new Set<object>();
  #objects = 0;

  value(value: unknown): unknown {
    if (typeof value === "string") return redactText(value);
    if (typeof value === "function") return undefined;
    if (!isObject(value) || value instanceof Date) return value;
    if (this.#ancestors.has(value)) return "[Circular]";
    if (this.#ancestors.size >= MAX_DEPTH || ++this.#objects > MAX_OBJECTS) return "[Truncated]";
    this.#ancestors.add(value);
    try {
      return isError(value) ? this.#error(value) : Array.isArray(value) ? this.#list(value) : this.#object(value);
    } catch {
      // A revoked proxy, for one. Logging a failure must not fail.
      return "[Unreadable]";
    } finally {
      this.#ancestors.delete(value);
    }
  }

  #list(list: unknown[]): unknown[] {
    const kept = list.slice(0, MAX_ITEMS).map((item) => this.value(item));
    if (list.length > MAX_ITEMS) return [...kept, `[${list.length - MAX_ITEMS} more]`];
    return kept.every((item, at) => Object.is(item, list[at])) ? list : kept;
  }

  #object(object: Fields): unknown {
    if (object instanceof URL) return redactText(object.href);
    const label = `[${object.constructor?.name}]`;
    if (ArrayBuffer.isView(object)) return label;
    if (!isPlain(object) && (object instanceof EventEmitter || "headers" in object)) return summarize(object) ?? label;
    const { fields, isChanged } = this.#fields(object, Object.keys(object));
    if (isPlain(object)) return isChanged ? fields : object;
    return Object.keys(fields).length > 0 ? fields : label;
  }

  #error(error: Error & Fields): Error {
    const { fields, isChanged } = this.#fields(error, [...new Set([...ERROR_KEYS, ...Object.keys(error)])]);
    // Zod's message is its issues as JSON, which can include the inputs.
    if (/ZodError$/.test(error.name) && /^\[.*"(input|received)":/s.test(error.message)) {
      const message = JSON.stringify(this.value(JSON.parse(error.message)), null, 2);
      const stack = `${error.stack}`.replace(error.message, () => message);
      return copyError(error, { ...fields, message, stack: redactText(stack) });
    }
    return isChanged || "toJSON" in error ? copyError(error, fields) : error;
  }

  #fields(owner: Fields, keys: string[]) {
    const entries: [string, unknown][] = [];
    let isChanged = false;
    for (const key of keys) {
      const value = read(owner, key);
      const kept = this.#field(owner, key, value);
      if (kept !== undefined) entries.push([key, kept]);
      isChanged ||= !Object.is(kept, value);
    }
    return { fields: Object.fromEntries(entries), isChanged };
  }

  #field(owner: Fields, key: string, value: unknown): unknown {
    if (isError(value)) return this.value(value);
    if (INPUT_KEY.test(key) || (CREDENTIAL_KEY.test(key) && typeof value !== "boolean")) return undefined;
    if (REQUEST_KEY.test(key) && isObject(value)) return summarize(value);
    const isPostgres = (key === "detail" || key === "where") && "severity" in owner;
    return this.value(isPostgres && typeof value === "string" ? redactPostgres(value) : value);
  }
}

/** A thrown value without credentials, inputs and request objects, at any depth. The original is not changed. */
export const redactError = (thrown: unknown): unknown => new Redactor().value(thrown);

/** A thrown value as text for a person, redacted, with all its causes. */
export const inspectError = (thrown: unknown, colors = false): string =>
  inspect(redactError(thrown), { depth: MAX_DEPTH, colors });

/** A log line's fields, with `err` and every other error among them redacted. */
export function redactFields<T>(fields: T): T {
  if (!isObject(fields)) return fields;
  if (isError(fields)) return redactError(fields) as T;
  let copy: Fields | undefined;
  for (const key in fields) {
    const value = fields[key];
    if (key !== "err" && !isError(value) && !(Array.isArray(value) && value.some(isError))) continue;
    copy ??= { ...fields };
    copy[key] = redactError(value);
  }
  return (copy ?? fields) as T;
}
