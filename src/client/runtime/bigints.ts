import type { Parser } from "./call.js";
import type { Reviver } from "./revivers.js";

/** `JSON.parse` rounds long integers, so text that has one is parsed again with them in quotes. */
export function exactParser(revive: Reviver): Parser {
  return (text) => {
    const value: unknown = JSON.parse(text);
    if (!/\d{16}/.test(text)) return revive(value);
    // Escapes are tokens of their own: a pattern for a whole string would overflow the stack on a long one.
    let isInString = false;
    const quoted = text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
      if (token === '"') isInString = !isInString;
      return !isInString && /^-?\d{16,}$/.test(token) ? `"${token}"` : token;
    });
    return revive(value, JSON.parse(quoted));
  };
}

export function toBigInt(value: unknown, source?: unknown): unknown {
  if (typeof value !== "number") return value;
  if (typeof source === "string") return BigInt(source);
  return Number.isInteger(value) ? BigInt(value) : value;
}

/** For a union of numbers and bigints. */
export function toBigIntIfUnsafe(value: unknown, source?: unknown): unknown {
  return typeof source === "string" && !Number.isSafeInteger(value) ? toBigInt(value, source) : value;
}

/** `JSON.stringify`, with bigints as numbers. */
export function exactStringify(value: unknown): string {
  if (typeof value === "bigint") return `${value}`;
  if (Array.isArray(value)) return `[${Array.from(value, (item) => exactStringify(item) ?? "null").join(",")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if ("toJSON" in value && typeof value.toJSON === "function") return exactStringify(value.toJSON());
  const members = Object.entries(value).flatMap(([key, item]) => {
    const json: string | undefined = exactStringify(item);
    return json === undefined ? [] : `${JSON.stringify(key)}:${json}`;
  });
  return `{${members.join(",")}}`;
}
