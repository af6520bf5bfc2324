import type { Parser } from "./call.js";
import type { Values } from "./request.js";

/**
 * Restores what JSON has no type for, in place, and leaves a value of another shape as it is. `source` is the same
 * value with its long integers as text, where the parser keeps those.
 */
export type Reviver = (value: unknown, source?: unknown) => unknown;

export function parser(revive: Reviver): Parser {
  return (text) => revive(JSON.parse(text));
}

export function isDateTime(value: unknown): value is string {
  return typeof value === "string" && /^\d{4}-\d\d-\d\dT\d\d:\d\d/.test(value) && !Number.isNaN(Date.parse(value));
}

export function isObject(value: unknown): value is Values {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function toDate(value: unknown): unknown {
  return isDateTime(value) ? new Date(value) : value;
}

/** `others` is for the keys that are not listed, as in a record. */
export function objectOf(fields: Record<string, Reviver>, others?: Reviver): Reviver {
  const revivers = new Map(Object.entries(fields));
  return (value, source) => {
    if (!isObject(value)) return value;
    for (const key of Object.keys(value)) {
      const revive = revivers.get(key) ?? others;
      if (revive) value[key] = revive(value[key], (source as Values | undefined)?.[key]);
    }
    return value;
  };
}

export function arrayOf(revive: Reviver): Reviver {
  return (value, source) =>
    Array.isArray(value) ? value.map((item, index) => revive(item, (source as unknown[] | undefined)?.[index])) : value;
}

export function tupleOf(revivers: Reviver[], others?: Reviver): Reviver {
  return (value, source) => {
    if (!Array.isArray(value)) return value;
    return value.map((item, index) => {
      const revive = revivers[index] ?? others;
      return revive ? revive(item, (source as unknown[] | undefined)?.[index]) : item;
    });
  };
}

export function unchanged(value: unknown): unknown {
  return value;
}

export function inTurn(...revivers: Reviver[]): Reviver {
  return (value, source) => revivers.reduce((revived, revive) => revive(revived, source), value);
}

/** For a model that holds itself. */
export function deferred(get: () => Reviver): Reviver {
  return (value, source) => get()(value, source);
}
