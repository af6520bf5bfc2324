// A transform does not declare which keys it returns, yet a handler may build its result by hand. The keys are learned
// by running the schema on sample inputs.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { FAILED, Run } from "../../../compiler/run.js";
import { resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import { readField } from "../../../values.js";
import type { Documents } from "./documents.js";
import { Filter, isScalar } from "./filter.js";
import { itemSchemaOf, membersOf, NATIVE, propertiesOf, typeOf } from "./keywords.js";
import { tryOn } from "./outline.js";

/** Each variant picks another member of each union, and every other one leaves out what is optional. */
const VARIANTS = [0, 1, 2, 3, 4, 5];
const MAX_OPTIONAL_DEPTH = 4;

const FORMAT_SAMPLES: Record<string, string> = {
  email: "a@example.com",
  uri: "https://example.com/",
  uuid: "00000000-0000-4000-8000-000000000000",
  "date-time": "2000-01-01T00:00:00Z",
};

/** An input that `schema` is likely to accept. */
function sampleOf(schema: JsonSchema, root: JsonSchema, variant: number, depth = 0): unknown {
  const inner = (part: unknown) => sampleOf(Object(part), root, variant, depth + 1);
  const pick = (choices: unknown[]) => choices[(variant >> 1) % choices.length];
  const isFull = variant % 2 === 0 && depth < MAX_OPTIONAL_DEPTH;
  const members = membersOf(schema);
  if (depth > 2 * MAX_OPTIONAL_DEPTH) return null;
  if ("const" in schema) return schema.const;
  if (Array.isArray(schema.enum)) return pick(schema.enum);
  if (typeof schema.format === "string" && !schema[NATIVE] && schema.format in FORMAT_SAMPLES)
    return FORMAT_SAMPLES[schema.format];
  if (typeof schema.$ref === "string") return inner(resolveRef(root, schema.$ref));
  if (members) return inner(pick(members));
  switch (schema[NATIVE] ?? pick([schema.type].flat())) {
    case "object": {
      const isGiven = (key: string) => isFull || [schema.required].flat().includes(key);
      const given = Object.entries(propertiesOf(schema)).filter(([key]) => isGiven(key));
      return Object.fromEntries(given.map(([key, part]) => [key, inner(part)]));
    }
    case "array":
      return Array.from({ length: Number(schema.minItems ?? isFull) }, (_, at) => inner(itemSchemaOf(schema, at)));
    case "number":
    case "integer":
      return schema.minimum ?? schema.maximum ?? Number(schema.exclusiveMinimum ?? 0) + 1;
    case "bigint":
      return 1n;
    case "date":
      return new Date(0);
    case "boolean":
      return pick([true, false]);
    case "null":
      return null;
    default:
      return "1".repeat(Number(schema.minLength ?? 1));
  }
}

const isList = (value: unknown): value is Iterable<unknown> => Array.isArray(value) || value instanceof Set;

/** Whether each key that `value` would be written with, at any depth, is one that a sample has in the same place. */
function hasOnlyKeysOf(value: unknown, samples: unknown[]): boolean {
  if (isScalar(value)) return true;
  if (isList(value)) {
    const items = samples.filter(isList).flatMap((sample) => [...sample]);
    return [...value].every((item) => hasOnlyKeysOf(item, items));
  }
  const objects = samples.filter((sample) => typeOf(sample) === "object") as object[];
  if (value instanceof Map || objects.length === 0) return false;
  // Such an object, a URL for one, chooses for itself what is written.
  if ("toJSON" in (value as object))
    return objects.some((sample) => "toJSON" in sample && sample.constructor === (value as object).constructor);
  return Object.entries(value as object).every(([key, item]) => {
    const found = objects.map((sample) => readField(sample, key)).filter((each) => each !== undefined);
    return item === undefined || (found.length > 0 && hasOnlyKeysOf(item, found));
  });
}

/** Whether two values have the same keys and types, at any depth. */
export function hasSameShape(a: unknown, b: unknown): boolean {
  if (isScalar(a) || typeOf(a) !== typeOf(b)) return typeOf(a) === typeOf(b);
  if (a instanceof Set || a instanceof Map) return false;
  const keys = Object.keys({ ...(a as object), ...(b as object) });
  return keys.every((key) => hasSameShape(readField(a as object, key), readField(b as object, key)));
}

/** Returns a test of whether a value has, in each transform's place, only keys that the transform is seen to return. */
export function resultTest(schema: StandardSchemaV1, { input, output }: Documents): (value: unknown) => boolean {
  const results = new Map<JsonSchema, unknown[]>();
  const fits = (value: unknown, passesUndeclared: (place: JsonSchema, value: unknown) => boolean) =>
    new Filter(output, new Run(), { skipsLimits: true, passesUndeclared }).filter(value) !== FAILED;
  for (const variant of VARIANTS) {
    const result = input.schema && tryOn(schema, sampleOf(input.schema, input.schema, variant));
    if (!result || result.issues) continue;
    fits(result.value, (place, value) => {
      results.set(place, [...(results.get(place) ?? []), value]);
      return true;
    });
  }
  return (given) => fits(given, (place, value) => hasOnlyKeysOf(value, results.get(place) ?? []));
}
