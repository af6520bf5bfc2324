import type { StandardSchemaV1 } from "@standard-schema/spec";
import { mapSchemas, resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import { isThenable, readField } from "../../../values.js";
import { membersOf, propertiesOf } from "./keywords.js";

/** Puts definitions in the place of references, as deep as a list in an object in a union goes. Below that, anything fits. */
function inlined(schema: JsonSchema, document: JsonSchema, depth = 3): JsonSchema {
  const { $defs: _, ...own } = schema;
  return mapSchemas(own, ({ $ref, ...part }) => {
    const target = typeof $ref === "string" && depth > 0 && resolveRef(document, $ref);
    return target ? { ...inlined(target, document, depth - 1), ...part } : part;
  });
}

/** The members of a union and of the unions in it, without null. */
export function alternativesOf(schema: JsonSchema): JsonSchema[] {
  return membersOf(schema)?.flatMap(alternativesOf) ?? (schema.type === "null" ? [] : [schema]);
}

/** One object with the keys of all these. A union requires a key that every member does, and an intersection one that any does. */
function joined(objects: JsonSchema[], keyword: "anyOf" | "allOf"): JsonSchema {
  const keys = [...new Set(objects.flatMap((object) => Object.keys(propertiesOf(object))))];
  const properties = keys.map((key) => {
    const parts = objects.flatMap((object) => readField(propertiesOf(object), key) ?? []) as JsonSchema[];
    const isList = parts.every(({ type }) => type === "array");
    return [key, parts.length === 1 ? parts[0] : { [keyword]: parts, ...(isList && { type: "array" }) }];
  });
  const quantifier = keyword === "anyOf" ? "every" : "some";
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    required: keys.filter((key) => objects[quantifier](({ required }) => [required].flat().includes(key))),
    additionalProperties: objects.map((object) => object.additionalProperties).find((rest) => rest !== undefined),
  };
}

/** A schema without its null, and with a union or an intersection of objects as one object that has all their keys. */
export function flattened(schema: JsonSchema): JsonSchema {
  const keyword = schema.allOf ? "allOf" : "anyOf";
  if (!schema.allOf && !membersOf(schema)) return schema;
  const parts = ((schema.allOf as JsonSchema[] | undefined) ?? alternativesOf(schema)).map(flattened);
  if (parts.length === 1 && !schema.type) return parts[0] as JsonSchema;
  return parts.length > 0 && parts.every(({ type }) => type === "object") ? joined(parts, keyword) : schema;
}

/** What a schema looks like as a whole, by which a parameter is read and documented. */
export const outlineOf = (document: JsonSchema): JsonSchema => flattened(inlined(document, document));

/** A schema's result for a sample. Undefined where it throws or returns a promise. */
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

/** What a schema makes of `sample`. Where it rejects only a part of it, the issues, which also show that it expects a structure. */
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
