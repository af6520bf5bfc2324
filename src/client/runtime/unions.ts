import { isDateTime, isObject, type Reviver } from "./revivers.js";

/** For a union of objects that the field `tag` tells apart. */
export function byTag(tag: string, members: [unknown, Reviver][]): Reviver {
  const revivers = new Map(members);
  return (value, source) => {
    const revive = isObject(value) && revivers.get(value[tag]);
    return revive ? revive(value, source) : value;
  };
}

/** For a union of dates and strings. The server writes a date in UTC, so any other text was a string. */
export function toDateIfUtc(value: unknown): unknown {
  if (!isDateTime(value) || !value.endsWith("Z")) return value;
  const date = new Date(value);
  // `Date` reads February 30 as a day in March.
  return date.toISOString().slice(0, 19) === value.slice(0, 19) ? date : value;
}

/** The part of JSON Schema that tells a union's members apart. */
export interface Pattern {
  type?: string;
  enum?: unknown[];
  anyOf?: Pattern[];
  required?: string[];
  /** By key, or for a tuple by index. */
  fields?: Record<string, Pattern>;
  /** For the other keys or items. Without it, there are none. */
  others?: Pattern;
}

export function matchesPattern(value: unknown, pattern: Pattern): boolean {
  const { type, required = [], fields = {}, others } = pattern;
  if (pattern.anyOf) return pattern.anyOf.some((member) => matchesPattern(value, member));
  if (pattern.enum) return pattern.enum.includes(value);
  if (type === "date-time") return isDateTime(value);
  if (type === "integer") return Number.isInteger(value);
  if (type === "safe-integer") return Number.isSafeInteger(value);
  if (type !== "object" && type !== "array") return type === undefined || typeof value === type;
  if (!(type === "array" ? Array.isArray(value) : isObject(value))) return false;
  const entries = new Map(Object.entries(value as object));
  const patterns = new Map(Object.entries(fields));
  return (
    required.every((key) => entries.has(key)) &&
    [...entries].every(([key, item]) => {
      const expected = patterns.get(key) ?? others;
      return expected !== undefined && matchesPattern(item, expected);
    })
  );
}

/** For any other union: the first member that the value matches. */
export function byShape(members: [Pattern, Reviver][]): Reviver {
  return (value, source) => {
    const member = members.find(([pattern]) => matchesPattern(value, pattern));
    return member ? member[1](value, source) : value;
  };
}
