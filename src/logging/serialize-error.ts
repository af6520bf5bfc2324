import { isError, redactError } from "./redact.js";

/** An error, its cause, that one's cause, and so on. */
const chainOf = (error: unknown): Error[] => (isError(error) ? [error, ...chainOf(error.cause)] : []);

/** The value has been redacted, so it has no cycles. */
function toJson(value: unknown, isCause = false): unknown {
  if (typeof value === "bigint" || typeof value === "symbol") return value.toString();
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  if (Array.isArray(value)) return value.map((item) => toJson(item));
  const own = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toJson(item)]));
  if (!isError(value)) return own;
  const chain = chainOf(value);
  return {
    ...own,
    type: value.constructor?.name ?? value.name,
    message: chain.map(({ message }) => message).join(": "),
    // A cause's stack is part of the outer error's.
    stack: isCause ? undefined : chain.map(({ stack }) => stack).join("\ncaused by: "),
    code: toJson(value.code),
    cause: toJson(value.cause, true),
    aggregateErrors: Array.isArray(value.errors) ? toJson(value.errors) : undefined,
    // The two halves of a SuppressedError.
    error: toJson(value.error),
    suppressed: toJson(value.suppressed),
  };
}

/** A thrown value for a JSON line: redacted, with the fields of pino's own serializer, and its `cause` as an object. */
export const serializeError = (thrown: unknown): unknown => toJson(redactError(thrown));
