import { planAt } from "../models/compiler/dump-plan.js";
import type { Refine } from "../models/json-schema.js";
import { NATIVE } from "../models/kinds/wrappers/standard/keywords.js";
import { mapSchemas } from "../models/subschemas.js";
import type { JsonSchema } from "../models/types.js";
import { SCHEMAS } from "../openapi/errors.js";

/** The keywords that the client reads. */
export interface Schema extends JsonSchema {
  $ref?: string;
  type?: string | string[];
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
  patternProperties?: Record<string, Schema>;
  propertyNames?: Schema;
  items?: Schema | boolean;
  prefixItems?: Schema[];
  minItems?: number;
  maxItems?: number;
}

/** Adds to a node's JSON Schema what the OpenAPI document cannot say. */
export const refineForClient: Refine = (schema, node, plan) => {
  if (node.shape === "bytes") return { ...schema, [NATIVE]: "bytes" };
  // In a response, a file is its name.
  if (node.shape === "file") return schema.contentMediaType ? { ...schema, [NATIVE]: "file" } : schema;
  if (node.needsExactNumbers && schema.type === "integer") return { ...schema, [NATIVE]: "bigint" };
  // JSON inside a string is a string to the caller.
  if (schema.contentSchema) return { ...schema, contentSchema: undefined };
  // The OpenAPI document does not list the keys of a record by a named enum, or by numbers.
  const keys = node.shape === "record" && node.children()[0]?.choices;
  if (keys) return { ...schema, propertyNames: { enum: keys.map(String) } };
  if (!node.members || !schema.properties) return schema;
  // The OpenAPI document lists every field under its alias, whatever a route's `dump` omits or renames.
  const properties = Object.entries(schema.properties).flatMap(([key, property]) => {
    const member = node.members?.find(({ outputKey }) => outputKey === key);
    if (member && !planAt(plan, member.name)) return [];
    return [[member && !plan.byAlias ? member.name : key, property]];
  });
  return { ...schema, properties: Object.fromEntries(properties) };
};

export type Kind =
  | ("string" | "number" | "integer" | "boolean" | "null" | "array" | "object")
  | ("date" | "bigint" | "bytes" | "file" | "binary" | "unknown");

/** The values of `NATIVE` that change a type. `binary` is bytes that are sent as they are, outside JSON. */
const NATIVE_KINDS: unknown[] = ["bigint", "bytes", "file", "binary"];

/** What a schema with no `$ref` and no members describes. */
export function kindOf(schema: Schema): Kind {
  const { type, format } = schema;
  if (NATIVE_KINDS.includes(schema[NATIVE])) return schema[NATIVE] as Kind;
  if (type === "string" && format === "date-time") return "date";
  if (type === "string" && format === "binary") return "file";
  if (typeof type === "string" && /^(string|number|integer|boolean|null|array|object)$/.test(type)) return type as Kind;
  return schema.properties ? "object" : "unknown";
}

/** The values of a literal or an enum. JSON Schema has rounded those of a bigint. */
export function choicesOf(schema: Schema): unknown[] | undefined {
  if (schema[NATIVE] === "bigint") return undefined;
  return "const" in schema ? [schema.const] : schema.enum;
}

/** The members of a union, in any of its spellings. */
export function membersOf(schema: Schema): Schema[] | undefined {
  const { type } = schema;
  if (Array.isArray(type) && !choicesOf(schema)) return type.map((each) => ({ ...schema, type: each }));
  return schema.anyOf ?? schema.oneOf;
}

/** The schema of an object's other keys, or of an array's items after its fixed ones. Undefined where there are none. */
export function othersOf(schema: Schema): Schema | undefined {
  const { prefixItems = [], maxItems = Infinity } = schema;
  const patterned = Object.values(schema.patternProperties ?? {});
  if (patterned.length > 0)
    return {
      anyOf: [...patterned, ...(typeof schema.additionalProperties === "object" ? [schema.additionalProperties] : [])],
    };
  const others =
    kindOf(schema) === "array"
      ? maxItems > prefixItems.length && (schema.items ?? prefixItems.length === 0)
      : (schema.additionalProperties ?? !schema.properties);
  return others === true ? {} : others || undefined;
}

/** The kinds in a schema, and the named schemas that it refers to. */
interface Contents {
  readonly kinds: Set<Kind>;
  readonly targets: Set<Schema>;
}

/** An app's named schemas. */
export class Definitions {
  readonly byName: ReadonlyMap<string, Schema>;
  private readonly contents = new Map<Schema, Contents>();

  constructor(schemas: Record<string, Schema>) {
    this.byName = new Map(Object.entries(schemas));
  }

  /** The name that a schema refers to. A `$ref` that was written by hand may lead nowhere. */
  nameOf({ $ref }: Schema): string | undefined {
    if (typeof $ref !== "string" || !$ref.startsWith(SCHEMAS)) return undefined;
    const name = $ref.slice(SCHEMAS.length);
    return this.byName.has(name) ? name : undefined;
  }

  resolve(schema: Schema): Schema {
    const name = this.nameOf(schema);
    return name === undefined ? schema : (this.byName.get(name) as Schema);
  }

  /** A schema as a flat list of alternatives, none of which is a union. They keep their `$ref`s. */
  alternatives(schema: Schema, seen = new Set<Schema>()): Schema[] {
    const target = this.resolve(schema);
    if (seen.has(target)) return [];
    seen.add(target);
    if (target !== schema && target.$ref) return this.alternatives(target, seen);
    return membersOf(target)?.flatMap((member) => this.alternatives(member, seen)) ?? [schema];
  }

  /** The alternatives, resolved. */
  shapes(schema: Schema): Schema[] {
    return this.alternatives(schema).map((each) => this.resolve(each));
  }

  /** Whether a schema holds one of these kinds, at any depth and through references. */
  holds(schema: Schema, ...kinds: Kind[]): boolean {
    const reached = new Set([schema]);
    for (const next of reached) {
      const contents = this.contentsOf(next);
      if (kinds.some((kind) => contents.kinds.has(kind))) return true;
      for (const target of contents.targets) reached.add(target);
    }
    return false;
  }

  private contentsOf(schema: Schema): Contents {
    const known = this.contents.get(schema);
    if (known) return known;
    const contents: Contents = { kinds: new Set(), targets: new Set() };
    mapSchemas(schema, (part) => {
      for (const each of membersOf(part) ?? [part]) contents.kinds.add(kindOf(each));
      if (this.nameOf(part) !== undefined) contents.targets.add(this.resolve(part));
      return part;
    });
    this.contents.set(schema, contents);
    return contents;
  }
}
