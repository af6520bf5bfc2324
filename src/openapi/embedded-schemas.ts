// The `openapi` and `responses` options are OpenAPI written by hand, in which a model or schema may stand anywhere.
import { FIELD } from "../models/compiler/node.js";
import type { Catalog } from "../models/json-schema.js";
import { isStandardSchema } from "../models/kinds/wrappers/standard/index.js";
import { fieldOf } from "../models/schema.js";
import type { JsonSchema } from "../models/types.js";
import { isPlainObject } from "../models/values.js";
import { SCHEMAS } from "./errors.js";
import { withoutNullDefaults } from "./null-defaults.js";

/** A schema's description. It is not a plain object, so `merge` replaces a generated schema with it instead of mixing the two. */
class Embedded {
  constructor(private readonly schema: JsonSchema) {}

  toJSON(): JsonSchema {
    return this.schema;
  }
}

function isSchema(value: unknown): boolean {
  if (Object(value) === value && FIELD in (value as object)) return true;
  // The JSON Schema that Zod makes has a hidden `~standard`, and is data all the same.
  return isPlainObject(value) ? Object.keys(value).includes("~standard") : isStandardSchema(value);
}

function describeAt(part: unknown, catalog: Catalog, direction: "input" | "output", isInSchema: boolean): unknown {
  if (isSchema(part)) return new Embedded(catalog.describe(fieldOf(part), direction));
  if (Array.isArray(part)) return part.map((item) => describeAt(item, catalog, direction, isInSchema));
  if (!isPlainObject(part)) return part;
  const entries = Object.entries(part).map(([key, value]) => {
    const inner = key === "responses" && !isInSchema ? "output" : direction;
    return [key, describeAt(value, catalog, inner, isInSchema || key === "schema")];
  });
  return Object.fromEntries(entries);
}

/** Describes each schema in `part`: as output under `responses`, and elsewhere as input, as FastAPI does for a webhook. */
export const describeEmbedded = (
  part: JsonSchema | undefined,
  catalog: Catalog,
  direction: "input" | "output" = "input",
): JsonSchema | undefined => describeAt(part, catalog, direction, false) as JsonSchema | undefined;

/** After `catalog.finish`, turns the descriptions into plain data. All else stays as the user wrote it. */
export function settleEmbedded(part: unknown, at = "#"): unknown {
  if (part instanceof Embedded) {
    const { schema } = withoutNullDefaults({ schema: JSON.parse(JSON.stringify(part)) });
    // `components: { schemas: { Item } }` must not replace the model's component with a reference to itself.
    return at.startsWith(SCHEMAS) && (schema as JsonSchema).$ref === at ? undefined : schema;
  }
  if (Array.isArray(part)) return part.map((item, index) => settleEmbedded(item, `${at}/${index}`));
  if (!isPlainObject(part)) return part;
  return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, settleEmbedded(value, `${at}/${key}`)]));
}
