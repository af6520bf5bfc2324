import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { WHOLE } from "../../../compiler/dump-plan.js";
import type { Describer } from "../../../compiler/node.js";
import { mapSchemas, resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";

/** What another library says of its schema in each direction, or why it says nothing. */
export type Documents = Record<Describer["direction"], JsonSchema | Error>;

/** Zod's, Valibot's and ArkType's ways to leave out what JSON Schema cannot say. An output's must say it all, to filter. */
const LENIENT = { unrepresentable: "any", errorMode: "ignore", fallback: ({ base }: { base: unknown }) => base };

export function documentsOf(schema: StandardSchemaV1): Documents {
  const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  const ask = (direction: Describer["direction"]) => {
    const options = { target: "draft-2020-12", ...(direction === "input" && { libraryOptions: LENIENT }) };
    try {
      return jsonSchema?.[direction](options) ?? new Error("it offers no Standard JSON Schema");
    } catch (error) {
      return error instanceof Error ? error : new Error(String(error));
    }
  };
  return { input: ask("input"), output: ask("output") };
}

const FRAME = new Set(["$schema", "$id", "$defs", "definitions"]);

/** A schema without what makes it a document of its own. */
const body = (schema: JsonSchema) => Object.fromEntries(Object.entries(schema).filter(([key]) => !FRAME.has(key)));

/** The definition at `ref`, and all those that it refers to. */
function reachable(document: JsonSchema | Error, ref: string): unknown[] {
  if (document instanceof Error) return [];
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
  return /^(?:#|__schema\d+|\d+)$/.test(name) ? "Recursive" : name;
}

/** The library's own description, with its definitions moved to our catalogue. */
export function describeStandard(documents: Documents, describer: Describer): JsonSchema {
  const document = documents[describer.direction];
  if (document instanceof Error) return {};
  const mayOmit = describer.direction === "output" && describer.plan.key !== WHOLE.key;
  const adopt = (schema: JsonSchema): JsonSchema =>
    mapSchemas(body(schema), (given) => {
      const part = mayOmit ? { ...given, required: undefined } : given;
      const { $ref } = given;
      const target = typeof $ref === "string" && resolveRef(document, $ref);
      if (!target) return part;
      const owner = ownerOf([mayOmit, reachable(documents.input, $ref), reachable(documents.output, $ref)]);
      return { ...part, $ref: describer.define(owner, nameOf($ref), () => adopt(target)) };
    });
  return adopt(document);
}
