import type { StandardSchemaV1 } from "@standard-schema/spec";
import { mapSchemas, resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import { isPlainObject, isThenable, readField } from "../../../values.js";

const propertiesOf = (schema: JsonSchema) => (schema.properties ?? {}) as Record<string, JsonSchema>;

/** Puts definitions in the place of references, as deep as a list in an object in a union goes. Below that, anything fits. */
function inlined(schema: JsonSchema, document: JsonSchema, depth = 3): JsonSchema {
  const { $defs: _, ...own } = schema;
  return mapSchemas(own, ({ $ref, ...part }) => {
    const target = typeof $ref === "string" && depth > 0 && resolveRef(document, $ref);
    return target ? { ...inlined(target, document, depth - 1), ...part } : part;
  });
}

/** What a schema looks like as a whole: without its null, and with a union of objects as one that has all their keys. */
export function outlineOf(document: JsonSchema): JsonSchema {
  const schema = inlined(document, document);
  const members = ((schema.anyOf ?? schema.oneOf ?? []) as JsonSchema[]).filter(({ type }) => type !== "null");
  if (members.length === 1) return members[0] as JsonSchema;
  if (members.length === 0 || members.some(({ type }) => type !== "object")) return schema;
  const keys = [...new Set(members.flatMap((member) => Object.keys(propertiesOf(member))))];
  const properties = keys.map((key) => {
    const anyOf = members.flatMap((member) => readField(propertiesOf(member), key) ?? []) as JsonSchema[];
    const isList = anyOf.every(({ type }) => type === "array");
    return [key, anyOf.length === 1 ? anyOf[0] : { anyOf, ...(isList && { type: "array" }) }];
  });
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    required: keys.filter((key) => members.every(({ required }) => [required].flat().includes(key))),
    additionalProperties: members.map((member) => member.additionalProperties).find((rest) => rest !== undefined),
  };
}

/** A schema's verdict on a sample. Undefined where it throws or waits, which is no yes either. */
export function tryOn(schema: StandardSchemaV1, sample: unknown): StandardSchemaV1.Result<unknown> | undefined {
  try {
    const result = schema["~standard"].validate(sample);
    if (!isThenable(result)) return result;
    result.then(undefined, () => {});
  } catch {
    // A preprocessor or a check expected another kind of value.
  }
  return undefined;
}

/** What a schema makes of `sample`. Where it finds fault with a part of it, that is the issues: a structure too. */
function attempt(schema: StandardSchemaV1, sample: unknown): unknown {
  const result = tryOn(schema, sample);
  if (!result?.issues) return result?.value;
  return result.issues.some(({ path }) => path?.length) ? result.issues : undefined;
}

/** The outline of a schema that offers no JSON Schema, found out by trying it. Some libraries take a list for an object. */
export function probe(schema: StandardSchemaV1): JsonSchema {
  // One that reads text, if only to parse or to split it, is given text.
  if (["1", "{}", "[1]"].some((text) => attempt(schema, text) !== undefined)) return {};
  if (typeof attempt(schema, {}) === "object") return { type: "object", additionalProperties: {} };
  return typeof attempt(schema, ["1"]) === "object" ? { type: "array" } : {};
}

/** Text has only strings. Where the schema takes none, `"5"` and `"true"` are read as the JSON that they spell. */
export function fromText(input: unknown, schema: JsonSchema | undefined): unknown {
  if (Array.isArray(input)) return input.map((item) => fromText(item, schema?.items as JsonSchema | undefined));
  if (typeof input === "string") {
    const members = (schema?.anyOf ?? [schema]) as (JsonSchema | undefined)[];
    if (members.some((member) => member?.type === undefined || [member.type].flat().includes("string"))) return input;
    try {
      return JSON.parse(input);
    } catch {
      return input;
    }
  }
  if (!schema || !isPlainObject(input)) return input;
  const under = (key: string) => readField(propertiesOf(schema), key) ?? (schema.additionalProperties || undefined);
  return Object.fromEntries(
    Object.entries(input).map(([key, item]) => [key, fromText(item, under(key) as JsonSchema | undefined)]),
  );
}
