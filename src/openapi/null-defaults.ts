import { mapSchemas } from "../models/subschemas.js";
import type { JsonSchema } from "../models/types.js";
import { isPlainObject } from "../models/values.js";

const cleaned = (root: unknown) =>
  isPlainObject(root)
    ? mapSchemas(root, (schema) => {
        const { default: fallback, ...rest } = schema;
        return fallback === null ? rest : schema;
      })
    : root;

function visit(part: unknown): unknown {
  if (Array.isArray(part)) return part.map(visit);
  if (!isPlainObject(part)) return part;
  const entries = Object.entries(part).map(([key, value]) => {
    if (key === "schema" || key === "x-itemSchema") return [key, cleaned(value)];
    if (key === "schemas" && isPlainObject(value)) {
      return [key, Object.fromEntries(Object.entries(value).map(([name, schema]) => [name, cleaned(schema)]))];
    }
    // Examples are data, whatever their keys.
    return [key, key === "example" || key === "examples" ? value : visit(value)];
  });
  return Object.fromEntries(entries);
}

/** Drops `default: null` from each schema, as FastAPI does. Client generators make a field with a default required. */
export const withoutNullDefaults = (document: JsonSchema): JsonSchema => visit(document) as JsonSchema;
