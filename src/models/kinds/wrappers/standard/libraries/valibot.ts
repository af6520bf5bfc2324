import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonSchema } from "../../../../types.js";
import type { Conversion } from "../conversion.js";
import { BIGINT, bigintBound, DATE, flagsOf, mapOf, NATIVE, setOf, UNDECLARED, UNDEFINED } from "../keywords.js";
import { tryOn } from "../outline.js";

interface Action {
  readonly kind: string;
  readonly type: string;
  readonly requirement?: unknown;
}

/** What is read of a Valibot schema, which is a plain object. Each type has only some of these properties. */
interface ValibotSchema extends Action, StandardSchemaV1 {
  readonly pipe?: readonly Action[];
  readonly entries: Record<string, ValibotSchema>;
  readonly items: readonly ValibotSchema[];
  readonly options: readonly ValibotSchema[];
  readonly item: ValibotSchema;
  readonly rest?: ValibotSchema;
  readonly wrapped: ValibotSchema;
  readonly key: ValibotSchema;
  readonly value: ValibotSchema;
  readonly literal?: unknown;
  readonly class?: unknown;
  readonly default?: unknown;
  getter(input: undefined): ValibotSchema;
}

/** The actions that change a value's type, with the type that they give. */
const CONVERSIONS: Record<string, JsonSchema | undefined> = {
  to_bigint: BIGINT,
  to_date: DATE,
  to_number: { type: "number" },
  to_string: { type: "string" },
  stringify_json: { type: "string" },
  to_boolean: { type: "boolean" },
  parse_boolean: { type: "boolean" },
  transform: UNDECLARED,
  raw_transform: UNDECLARED,
  parse_json: UNDECLARED,
  map_items: UNDECLARED,
  reduce_items: UNDECLARED,
  find_item: UNDECLARED,
};

const BOUNDS: Record<string, string | undefined> = {
  min_value: "minimum",
  max_value: "maximum",
  gt_value: "exclusiveMinimum",
  lt_value: "exclusiveMaximum",
};

const OPTIONAL = new Set(["optional", "exact_optional", "nullish"]);

const stepsOf = (step: Action): Action[] => (step as ValibotSchema).pipe?.flatMap(stepsOf) ?? [step];

function afterAction(json: JsonSchema, { type, requirement }: Action, conversion: Conversion): JsonSchema {
  const converted = CONVERSIONS[type];
  if (converted === UNDECLARED) return conversion.undeclared(`the ${type} action does not declare its output`);
  if (converted) return { ...converted };
  if (type === "regex") return { ...json, ...flagsOf(requirement) };
  const bound = BOUNDS[type];
  return bound && json[NATIVE] === "bigint" ? { ...json, ...bigintBound(bound, requirement) } : json;
}

/** Adds what Valibot's converter leaves out. `json` is undefined for a type that it does not know. */
function completed(json: JsonSchema | undefined, schema: ValibotSchema, conversion: Conversion): JsonSchema {
  const isOutput = conversion.direction === "output";
  const inner = (part: ValibotSchema) => convertPlain(part, conversion);
  switch (schema.type) {
    case "date":
      return { ...DATE };
    case "bigint":
      return { ...BIGINT };
    case "undefined":
    case "void":
      return { ...UNDEFINED };
    case "undefinedable":
      return { anyOf: [json, UNDEFINED] };
    case "set":
      return setOf(inner(schema.value));
    case "map":
      return mapOf(inner(schema.key), inner(schema.value));
    case "non_nullable":
    case "non_nullish":
    case "non_optional":
      return inner(schema.wrapped);
    case "file":
    case "blob":
      if (!isOutput) return { type: "string", format: "binary" };
      break;
    case "instance":
      if (schema.class === Date) return { ...DATE };
      break;
    case "literal":
      return typeof schema.literal === "bigint"
        ? { ...BIGINT, const: Number(schema.literal) }
        : { const: schema.literal };
    case "loose_object":
      return { ...json, additionalProperties: {} };
    case "tuple":
      // It accepts more items than it lists, and drops them.
      return isOutput ? { ...json, items: false } : { ...json };
    case "record":
      // A key that has been converted need not be valid input any more.
      if (isOutput && stepsOf(schema.key).some(({ type }) => CONVERSIONS[type])) break;
      return { ...json, ...conversion.keyTest((key) => tryOn(schema.key, key)?.issues === undefined) };
    case "lazy":
      if (schema.getter.length > 0 && !json) return conversion.undeclared("a lazy schema depends on its input");
      break;
    default:
      // The time of start-up is not a default to publish.
      if (json?.default instanceof Date && typeof schema.default === "function") return { ...json, default: undefined };
  }
  return json ?? conversion.undeclared(`a ${schema.type} schema does not declare its keys`);
}

/** The types and keys of a schema, without its constraints. Undefined for a type that JSON Schema has no form for. */
function structureOf(schema: ValibotSchema, conversion: Conversion): JsonSchema | undefined {
  const inner = (part: ValibotSchema) => convertPlain(part, conversion);
  const rest = schema.type.startsWith("strict_") ? false : schema.rest && inner(schema.rest);
  const fallback = typeof schema.default === "function" ? schema.default() : schema.default;
  switch (schema.type) {
    case "string":
    case "number":
    case "boolean":
    case "null":
      return { type: schema.type };
    case "any":
    case "unknown":
      return {};
    case "never":
      return { not: {} };
    case "enum":
    case "picklist":
      return { enum: schema.options };
    case "array":
      return { type: "array", items: inner(schema.item) };
    case "tuple":
    case "loose_tuple":
    case "strict_tuple":
    case "tuple_with_rest":
      return { type: "array", prefixItems: schema.items.map(inner), minItems: schema.items.length, items: rest };
    case "object":
    case "loose_object":
    case "strict_object":
    case "object_with_rest": {
      const entries = Object.entries(schema.entries);
      return {
        type: "object",
        properties: Object.fromEntries(entries.map(([key, entry]) => [key, inner(entry)])),
        required: entries.flatMap(([key, { type }]) => (OPTIONAL.has(type) ? [] : key)),
        additionalProperties: rest,
      };
    }
    case "record":
      return { type: "object", propertyNames: inner(schema.key), additionalProperties: inner(schema.value) };
    case "optional":
    case "exact_optional":
    case "undefinedable":
      return { ...inner(schema.wrapped), default: fallback };
    case "nullable":
    case "nullish":
      return { anyOf: [inner(schema.wrapped), { type: "null" }], default: fallback };
    case "union":
    case "variant":
      return { anyOf: schema.options.map(inner) };
    case "intersect":
      return { allOf: schema.options.map(inner) };
    case "lazy":
      if (schema.getter.length > 0) return undefined;
      return conversion.embed(schema.getter, () => inner(schema.getter(undefined)));
    default:
      return undefined;
  }
}

/** Converts a schema that was not wrapped in `toStandardJsonSchema`, or a part that the converter does not enter. */
function convertPlain(schema: ValibotSchema, conversion: Conversion): JsonSchema {
  const steps = stepsOf(schema);
  const isOutput = conversion.direction === "output";
  const start = isOutput ? steps.findLastIndex(({ kind }) => kind === "schema") : 0;
  const base = steps[start] as ValibotSchema;
  let json = completed(structureOf(base, conversion), base, conversion);
  for (const action of steps.slice(start + 1)) {
    if (!isOutput && (action.kind === "schema" || CONVERSIONS[action.type])) break;
    json = afterAction(json, action, conversion);
  }
  return json;
}

interface Override {
  jsonSchema: JsonSchema;
  valibotSchema: ValibotSchema;
  valibotAction: Action;
  errors: unknown;
}

export function convertValibot(schema: StandardSchemaV1, conversion: Conversion): JsonSchema {
  if (!("jsonSchema" in schema["~standard"])) return convertPlain(schema as ValibotSchema, conversion);
  return conversion.ask(schema, {
    errorMode: "ignore",
    overrideSchema({ jsonSchema, valibotSchema, errors }: Override) {
      const isUnknown = errors && Object.keys(jsonSchema).length === 0;
      return completed(isUnknown ? structureOf(valibotSchema, conversion) : jsonSchema, valibotSchema, conversion);
    },
    overrideAction: ({ jsonSchema, valibotAction }: Override) => afterAction(jsonSchema, valibotAction, conversion),
  });
}
