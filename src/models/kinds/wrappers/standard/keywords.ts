import type { JsonSchema } from "../../../types.js";
import { equal } from "../../../values.js";

// Keywords of our own, for what a library's schema says and JSON Schema cannot. They never reach a published document.

/** The JavaScript type of a value, where its JSON type does not tell. */
export const NATIVE = "x-typewell-native";
/** Marks a schema whose library converts the input itself, so that dates and bigints must reach it as they were sent. */
export const COERCES = "x-typewell-coerces";
/** The index of a function that tests a record's key, since a key's refinements and regex flags are lost in JSON Schema. */
export const KEY_TEST = "x-typewell-key-test";
/** Further records that an object also is, each with `propertyNames` and `additionalProperties`. */
export const INDEXES = "x-typewell-indexes";
/** Marks a `pattern` whose flags are lost. A value that fails it is left to the library, and it is not published. */
export const HAS_FLAGS = "x-typewell-has-flags";

/** The keyword for a regular expression, if it has a flag that changes what it matches. */
export const flagsOf = (regex: unknown): JsonSchema =>
  regex instanceof RegExp && /[ims]/.test(regex.flags) ? { [HAS_FLAGS]: true } : {};

export const isInternal = (keyword: string): boolean => keyword.startsWith("x-typewell-");

export const DATE: JsonSchema = { type: "string", format: "date-time", [NATIVE]: "date" };
export const BIGINT: JsonSchema = { type: "integer", [NATIVE]: "bigint" };
export const UNDEFINED: JsonSchema = { type: "null", [NATIVE]: "undefined" };
/** The result of a transform, or a custom type: nothing says which keys it may have. */
export const UNDECLARED: JsonSchema = { [NATIVE]: "undeclared" };

export const setOf = (items: JsonSchema): JsonSchema => ({ type: "array", uniqueItems: true, items, [NATIVE]: "set" });

export const mapOf = (keys: JsonSchema, values: JsonSchema): JsonSchema => ({
  type: "object",
  additionalProperties: values,
  [NATIVE]: "map",
  "x-typewell-keys": keys,
});

export const mapKeysOf = (schema: JsonSchema) => schema["x-typewell-keys"] as JsonSchema | undefined;

/** A bound of a bigint as a keyword. One that a double would round is left out. */
export const bigintBound = (keyword: string, bound: unknown): JsonSchema =>
  Number.isSafeInteger(Number(bound)) ? { [keyword]: Number(bound) } : {};

export const propertiesOf = (schema: JsonSchema) => (schema.properties ?? {}) as Record<string, JsonSchema>;

export const membersOf = (schema: JsonSchema) => (schema.anyOf ?? schema.oneOf) as JsonSchema[] | undefined;

const ANNOTATIONS = new Set(["title", "description", "default", "examples", "deprecated", "readOnly", "$schema"]);

/** Whether a schema accepts every value. */
export const isAny = (schema: unknown): boolean =>
  schema !== false && Object.keys(schema ?? {}).every((keyword) => ANNOTATIONS.has(keyword));

/** Whether a schema accepts no value. */
export const isNever = (schema: JsonSchema | boolean): boolean =>
  schema === false || (schema !== true && schema.not !== undefined && isAny(schema.not));

/** The JSON type of a value, or its native type where it is one that a schema has to ask for. */
export function typeOf(value: unknown): string {
  if (typeof value !== "object") return typeof value === "bigint" ? "number" : typeof value;
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return value instanceof Date ? "date" : value instanceof Set ? "set" : value instanceof Map ? "map" : "object";
}

type Test = (value: never, limit: never) => boolean;

const isOfType = (value: unknown, type: string) =>
  type === "integer" ? Number.isInteger(value) || typeof value === "bigint" : type === typeOf(value);

const SHAPE: Record<string, Test> = {
  type: (value, types: string | string[]) =>
    typeof types === "string" ? isOfType(value, types) : types.some((type) => isOfType(value, type)),
  const: equal,
  enum: (value, members: unknown[]) => members.some((member) => equal(value, member)),
  not: (_, schema) => !isAny(schema),
};

const patterns = new Map<string, RegExp>();

export function matches(text: string, pattern: string): boolean {
  if (!patterns.has(pattern)) patterns.set(pattern, new RegExp(pattern, /\\[pPu]\{/.test(pattern) ? "u" : ""));
  return (patterns.get(pattern) as RegExp).test(text);
}

const LIMITS: Record<string, Record<string, Test> | undefined> = {
  number: {
    minimum: (value: number, limit: number) => value >= limit,
    maximum: (value: number, limit: number) => value <= limit,
    exclusiveMinimum: (value: number, limit: number) => value > limit,
    exclusiveMaximum: (value: number, limit: number) => value < limit,
  },
  string: {
    minLength: (value: string, limit: number) => value.length >= limit,
    maxLength: (value: string, limit: number) => value.length <= limit,
    pattern: matches,
  },
  array: {
    minItems: (value: unknown[], limit: number) => value.length >= limit,
    maxItems: (value: unknown[], limit: number) => value.length <= limit,
  },
};

function firstUnmet(tests: Record<string, Test> | undefined, schema: JsonSchema, value: unknown): string | undefined {
  for (const keyword in tests) {
    if (schema[keyword] !== undefined && !tests[keyword]?.(value as never, schema[keyword] as never)) return keyword;
  }
  return undefined;
}

/** The keyword by which a value is of the wrong type or is none of the listed values. */
export function unmetShape(schema: JsonSchema, value: unknown): string | undefined {
  switch (schema[NATIVE]) {
    case undefined:
    case "undeclared":
      return firstUnmet(SHAPE, schema, value);
    case "bigint":
      // JSON Schema lists a bigint literal as a number.
      return typeof value === "bigint" ? firstUnmet(SHAPE, schema, Number(value)) : "type";
    case "object":
      return typeof value === "object" && value !== null ? undefined : "type";
    default:
      return typeOf(value) === schema[NATIVE] ? undefined : "type";
  }
}

/** The bound, length or pattern that a value does not meet. */
export const unmetLimit = (schema: JsonSchema, value: unknown): string | undefined =>
  firstUnmet(LIMITS[typeOf(value)], schema, value);

/** The schemas of the patterns that a key matches. */
export function patternSchemasOf({ patternProperties }: JsonSchema, key: string): JsonSchema[] {
  return Object.entries(patternProperties ?? {}).flatMap(([pattern, inner]) => (matches(key, pattern) ? inner : []));
}

/** The schema of the item at `index`. Undefined where anything fits. */
export const itemSchemaOf = ({ prefixItems, items }: JsonSchema, index: number) =>
  ((prefixItems as unknown[] | undefined)?.[index] ?? items) as JsonSchema | boolean | undefined;
