// How a template sees JavaScript's values: as text, as a condition, as a sequence, and by key.
import { type Entries, isPlainObject } from "../models/values.js";
import { nunjucks } from "./nunjucks.js";

export const { SafeString } = nunjucks.runtime;
export type SafeString = InstanceType<typeof SafeString>;

/** Nunjucks' `list` gives a dict's `{ key, value }` pairs, and Jinja's its keys. This serves as both. */
export class DictEntry {
  constructor(
    readonly key: string,
    readonly value: unknown,
  ) {}

  toString(): string {
    return this.key;
  }
}

export const isText = (value: unknown) =>
  typeof value === "string" || value instanceof SafeString || value instanceof DictEntry;

/** Throws where JavaScript would write `NaN` or `[object Object]`. */
export function toText(value: unknown): string {
  if (typeof value === "string") return value;
  if (Array.isArray(value)) return value.map(toText).join();
  if (Number.isNaN(value)) throw new TypeError("The result is not a number. Check for a missing value, or for text.");
  const text = value === undefined || value === null ? "" : `${value.toString?.() ?? "[object Object]"}`;
  if (!isText(value) && /^\[object [\w ]+\]$/.test(text))
    throw new TypeError(`${text} cannot be printed. Print one of its fields, or use | tojson.`);
  return text;
}

/** As `toText`, but HTML that is marked safe stays marked. */
export const toPrintable = (value: unknown) => (value instanceof SafeString ? value : toText(value));

export const toHtml = (value: unknown) =>
  value instanceof SafeString ? `${value}` : nunjucks.lib.escape(toText(value));

/** Makes an empty list or dict falsy, as it is in Jinja. */
export function unlessEmpty(value: unknown): unknown {
  if (value instanceof SafeString) return value.length > 0 ? value : "";
  if (value instanceof Set || value instanceof Map) return value.size > 0 ? value : undefined;
  const isEmpty = Array.isArray(value) ? value.length === 0 : isPlainObject(value) && Object.keys(value).length === 0;
  return isEmpty ? undefined : value;
}

/** What a loop or a filter iterates over. For a dict, that is its keys. */
export function toList(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (!value) return [];
  if (isText(value)) return [...`${value}`];
  if (typeof value !== "object" || value instanceof Promise)
    throw new TypeError(`Expected a list or a dict, not a ${value instanceof Promise ? "promise" : typeof value}.`);
  const isArrayLike = "length" in value && 0 in value;
  return Symbol.iterator in value || isArrayLike ? Array.from(value as Iterable<unknown>) : Object.keys(value);
}

/** Whether a value is a dict whose entries are read with `get` and `has`. */
export const isMapLike = (value: unknown): value is Map<unknown, unknown> =>
  value instanceof Map || value instanceof URLSearchParams || value instanceof Headers;

const DATE_PARTS = ["year", "month", "day", "hour", "minute", "second"];

/** `target.key` and `target[key]`. Python's meaning applies only where JavaScript finds nothing. */
export function lookUp(target: unknown, key: unknown): unknown {
  const found = nunjucks.runtime.memberLookup(target, key);
  if (found !== undefined || target === undefined || target === null) return found;
  if (typeof key === "number" && typeof (target as Entries).at === "function") return (target as unknown[]).at(key);
  if (target instanceof Date) return target.toJSON()?.match(/\d+/g)?.map(Number)[DATE_PARTS.indexOf(`${key}`)];
  return isMapLike(target) ? (target.get(key) ?? undefined) : undefined;
}

/** Nunjucks passes `key=value` arguments last, as one object that it marks with `__keywords`. */
export function keywordsIn(args: unknown[]): Entries | undefined {
  if ((args.at(-1) as Entries | undefined)?.__keywords !== true) return undefined;
  const { __keywords, ...named } = args.at(-1) as Entries;
  return named;
}
