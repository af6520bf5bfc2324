import { FIELD, type Field } from "./compiler/node.js";
import { Secret } from "./secret.js";

export type Entries = Record<string, unknown>;

export function isPlainObject(value: unknown): value is Entries {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  // Looking one step further also covers objects from another realm, and those of query-string parsers.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && value !== null && typeof (value as PromiseLike<unknown>).then === "function";

/** Adds an own property without consulting the prototype, whose own may be a setter or read-only. */
export function defineOwn(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Sets an own property, also where the key is `__proto__`. */
export function setOwn(target: Entries, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else defineOwn(target, key, value);
}

/** Reads a property of the object or of its class, but never one that `Object.prototype` supplies. */
export function readField(source: object, key: string): unknown {
  if (Object.hasOwn(source, key) || !(key in Object.prototype)) return (source as Entries)[key];
  if (key === "constructor") return undefined;
  for (let owner = Object.getPrototypeOf(source); owner && Object.getPrototypeOf(owner); ) {
    if (Object.hasOwn(owner, key)) return (source as Entries)[key];
    owner = Object.getPrototypeOf(owner);
  }
  return undefined;
}

/** The schema of a model's instance; undefined for any other object. */
export function fieldOfInstance(value: object): Field | undefined {
  return Object.getPrototypeOf(value)?.constructor?.[FIELD];
}

/** An object's fields, and its extras if it is a model's instance. */
export function contentsOf(value: object): Entries {
  const extras = fieldOfInstance(value)?.node.model?.extras(value);
  return (extras ? { ...value, ...extras } : value) as Entries;
}

/** Made on first use, so that an app without such fields pays for no lookup. */
let excludedKeys: WeakMap<object, readonly string[]> | undefined;

/** Remembers the excluded fields of a `t.object`'s value, which has no class to tell a writer of them. */
export function markExcluded<T extends object>(value: T, keys: readonly string[] | undefined): T {
  if (keys) {
    excludedKeys ??= new WeakMap();
    excludedKeys.set(value, keys);
  }
  return value;
}

export const excludedKeysOf = (value: object): readonly string[] | undefined => excludedKeys?.get(value);

/** Whether each key has a spelling of its own. Objects would all be `[object Object]`. */
export const hasScalarKeys = (map: ReadonlyMap<unknown, unknown>): boolean =>
  [...map.keys()].every((key) => Object(key) !== key && typeof key !== "symbol");

/** A deep copy of data. An instance of a class that is not a model cannot be copied, and is shared. */
export const clone = (value: unknown): unknown => cloneAt(value, 0);

const MAX_COPY_DEPTH = 1000;

function cloneAt(value: unknown, depth: number): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (depth > MAX_COPY_DEPTH) throw new TypeError("A value that refers to itself cannot be copied.");
  const inner = (item: unknown) => cloneAt(item, depth + 1);
  if (Array.isArray(value)) return value.map(inner);
  if (value instanceof Date) return new Date(value);
  if (value instanceof Set) return new Set([...value].map(inner));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, inner(item)]));
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (isPlainObject(value)) {
    const copy = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
    return markExcluded(copy, excludedKeysOf(value));
  }
  return fieldOfInstance(value)?.node.model?.copy(value, inner) ?? value;
}

const isData = (value: object) => isPlainObject(value) || fieldOfInstance(value) !== undefined;

/** Whether two values hold the same data. It ends as long as `b` has no cycle. */
export function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (b instanceof Date) return a instanceof Date && a.getTime() === b.getTime();
  if (Array.isArray(b)) return Array.isArray(a) && a.length === b.length && b.every((item, at) => equal(a[at], item));
  if (b instanceof Secret) return a instanceof Secret && a.reveal() === b.reveal();
  if (b instanceof Set) {
    return a instanceof Set && a.size === b.size && ([...b].every((item) => a.has(item)) || equal([...a], [...b]));
  }
  if (b instanceof Map) return a instanceof Map && equal([...a], [...b]);
  if (b instanceof Uint8Array) return a instanceof Uint8Array && a.length === b.length && equal([...a], [...b]);
  if (!isData(a) || !isData(b)) return false;
  const [own, entries] = [contentsOf(a), Object.entries(contentsOf(b))];
  return Object.keys(own).length === entries.length && entries.every(([key, item]) => equal(readField(own, key), item));
}
