import { WHOLE } from "../../../compiler/dump-plan.js";
import type { Describer } from "../../../compiler/node.js";
import { mapSchemas, resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import type { Documents } from "./documents.js";
import { HAS_FLAGS, isInternal, NATIVE } from "./keywords.js";

const FRAME = new Set(["$schema", "$id", "$defs", "definitions"]);

/** A schema without what makes it a document of its own. */
const body = (schema: JsonSchema) => Object.fromEntries(Object.entries(schema).filter(([key]) => !FRAME.has(key)));

/** The definition at `ref`, and all those that it refers to. */
function reachable(document: JsonSchema | undefined, ref: string): unknown[] {
  if (!document) return [];
  const refs = new Set([ref]);
  const note = (part: JsonSchema) => {
    if (typeof part.$ref === "string") refs.add(part.$ref);
    return part;
  };
  const found: unknown[] = [];
  for (const next of refs) found.push(next, mapSchemas(body(resolveRef(document, next) ?? {}), note));
  return found;
}

/** Each schema brings its own copy of a shared definition. Equal copies get one owner, and so one name. */
const owners = new Map<string, object>();

function ownerOf(content: unknown): object {
  const key = JSON.stringify(content);
  if (!owners.has(key)) owners.set(key, {});
  return owners.get(key) as object;
}

function nameOf(ref: string): string {
  const name = ref.slice(ref.lastIndexOf("/") + 1);
  return /^(?:#|__(?:schema|part)\d+|\d+)$/.test(name) ? "Recursive" : name;
}

/** An `undefined` in a union is an absent value, which `required` already tells. */
function withoutUndefined(schema: JsonSchema): JsonSchema {
  const { anyOf, ...rest } = schema;
  if (!Array.isArray(anyOf)) return schema;
  const members: JsonSchema[] = anyOf.filter((member) => member[NATIVE] !== "undefined");
  if (members.length === anyOf.length || members.length === 0) return schema;
  return members.length === 1 ? { ...members[0], ...rest } : { anyOf: members, ...rest };
}

/** Closed objects in an `allOf` would reject each other's keys, which the library accepts. */
const opened = ({ additionalProperties, ...rest }: JsonSchema): JsonSchema =>
  additionalProperties ? { ...rest, additionalProperties } : rest;

function published(given: JsonSchema, { keepsNativeTypes }: Describer): JsonSchema {
  const schema = Array.isArray(given.allOf) ? { ...given, allOf: given.allOf.map(opened) } : given;
  const isHidden = (keyword: string) =>
    (isInternal(keyword) && !(keepsNativeTypes && keyword === NATIVE)) || (keyword === "pattern" && schema[HAS_FLAGS]);
  return Object.fromEntries(Object.entries(body(schema)).filter(([keyword]) => !isHidden(keyword)));
}

/** The library's own description, with its definitions moved to our catalog. */
export function describeStandard(documents: Documents, describer: Describer): JsonSchema {
  const document = documents[describer.direction].schema;
  if (!document) return {};
  const mayOmit = describer.direction === "output" && describer.plan.key !== WHOLE.key;
  const adopt = (schema: JsonSchema): JsonSchema =>
    mapSchemas(mapSchemas(body(schema), withoutUndefined), (given) => {
      const part = published(mayOmit ? { ...given, required: undefined } : given, describer);
      const { $ref } = given;
      const target = typeof $ref === "string" && resolveRef(document, $ref);
      if (!target) return part;
      const owner = ownerOf([
        mayOmit,
        reachable(documents.input.schema, $ref),
        reachable(documents.output.schema, $ref),
      ]);
      return { ...part, $ref: describer.define(owner, nameOf($ref), () => adopt(target)) };
    });
  return adopt(document);
}
