import type { JsonSchema } from "./types.js";

/** Keywords that hold a schema or a list of them. The rest, such as `default`, hold data that may look like one. */
const DIRECT = new Set(
  `items prefixItems additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties propertyNames
  allOf anyOf oneOf not if then else contentSchema`.split(/\s+/),
);
const BY_NAME = new Set(["properties", "patternProperties", "dependentSchemas", "$defs", "definitions"]);

const mapValues = (source: object, change: (value: unknown, key: string) => unknown) =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, change(value, key)]));

/** A copy of a JSON Schema in which it and every schema inside it have gone through `change`, innermost first. */
export function mapSchemas(schema: JsonSchema, change: (schema: JsonSchema) => JsonSchema): JsonSchema {
  const visit = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(visit);
    return typeof part === "object" && part !== null ? mapSchemas(part as JsonSchema, change) : part;
  };
  return change(
    mapValues(schema, (value, key) => {
      if (DIRECT.has(key)) return visit(value);
      return BY_NAME.has(key) && value ? mapValues(value, visit) : value;
    }),
  );
}

/** What a local `$ref` points at. */
export function resolveRef(document: JsonSchema, ref: string): JsonSchema | undefined {
  if (ref !== "#" && !ref.startsWith("#/")) return undefined;
  let part: unknown = document;
  for (const step of ref.split("/").slice(1)) {
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    const holder = (part ?? {}) as JsonSchema;
    part = Object.hasOwn(holder, key) ? holder[key] : holder[decodeURIComponent(key)];
  }
  return part as JsonSchema | undefined;
}

/** One of our own documents in draft-07. */
export function toDraft7(document: JsonSchema): JsonSchema {
  // `discriminator` is OpenAPI's, and its mapping would point at `$defs`.
  return mapSchemas(document, ({ $defs, $ref, prefixItems, discriminator: _, ...rest }) => {
    const schema = {
      ...rest,
      ...(prefixItems ? { items: prefixItems } : {}),
      ...($defs ? { definitions: $defs } : {}),
    };
    if (typeof $ref !== "string") return schema;
    const reference = { $ref: $ref.replace("#/$defs/", "#/definitions/") };
    // In draft-07, whatever is beside a `$ref` is ignored.
    return Object.keys(schema).length === 0 ? reference : { allOf: [reference], ...schema };
  });
}
