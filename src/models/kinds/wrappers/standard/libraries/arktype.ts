import type { StandardSchemaV1 } from "@standard-schema/spec";
import { mapSchemas } from "../../../../subschemas.js";
import type { JsonSchema } from "../../../../types.js";
import type { Conversion } from "../conversion.js";
import {
  BIGINT,
  DATE,
  INDEXES,
  isAny,
  KEY_TEST,
  mapOf,
  NATIVE,
  propertiesOf,
  setOf,
  UNDECLARED,
  UNDEFINED,
} from "../keywords.js";

interface ArkType extends StandardSchemaV1 {
  readonly json?: unknown;
  toJsonSchema(options: object): JsonSchema;
}

/** What ArkType passes to a fallback for something that JSON Schema cannot say. Each fallback gets only some of these. */
interface Gap {
  base: JsonSchema;
  out: JsonSchema | null;
  key: JsonSchema;
  value: JsonSchema;
  elements: JsonSchema[];
  domain: string;
  unit: unknown;
  proto: unknown;
  pattern: string;
  flags: string;
  predicate(value: unknown, context: object): boolean;
}

/** Stands in for the context through which a predicate may report its failure. */
const REJECTING = { reject: () => false, mustBe: () => false, error: () => false };

function fallbacks(conversion: Conversion): Record<string, (gap: Gap) => unknown> {
  const tested = (base: JsonSchema, test: (key: string) => boolean) => {
    if (base.type !== "string") return base;
    const earlier = conversion.keyTests[base[KEY_TEST] as number];
    return { ...base, ...conversion.keyTest((key) => (earlier?.(key) ?? true) && test(key)) };
  };
  return {
    default: ({ base }) => base,
    defaultValue: ({ value }) => (typeof value === "bigint" ? value : undefined),
    date: ({ base }) => ({ ...base, ...DATE }),
    domain: ({ base, domain }) => ({ ...base, ...(domain === "bigint" && BIGINT) }),
    unit({ base, unit }) {
      if (typeof unit === "bigint") return { ...BIGINT, const: Number(unit) };
      return { ...(unit === undefined ? UNDEFINED : unit instanceof Date ? DATE : base) };
    },
    proto: ({ base, proto }) => (proto === Set ? setOf({}) : proto === Map ? mapOf({}, {}) : base),
    arrayPostfix: ({ base, elements }) => ({ ...base, items: { anyOf: [base.items ?? {}, ...elements] } }),
    patternFlags: ({ base, pattern, flags }) => tested(base, (key) => new RegExp(pattern, flags).test(key)),
    patternIntersection: ({ base, pattern }) => ({ ...base, allOf: [base.allOf ?? [], { pattern }].flat() }),
    predicate: ({ base, predicate }) => tested(base, (key) => predicate(key, REJECTING)),
    indexKey({ base: { additionalProperties, ...base }, key, value }) {
      const index = { propertyNames: key, additionalProperties: value };
      const rest = additionalProperties ? { additionalProperties } : {};
      return { ...base, ...rest, [INDEXES]: [base[INDEXES] ?? [], index].flat() };
    },
  };
}

/** ArkType's `"object"` has an empty list of properties, which in the other libraries means that no key is kept. */
function openObjects(document: JsonSchema): JsonSchema {
  return mapSchemas(document, (part) => {
    const { type, properties, ...rest } = part;
    const isOpen = type === "object" && properties && Object.keys(propertiesOf(part)).length === 0 && isAny(rest);
    return isOpen ? { type, ...rest, [NATIVE]: "object" } : part;
  });
}

/** Whether one morph holds another, whose result ArkType then describes as `unknown` in the outer one's output. */
function nestsMorphs(part: unknown): boolean {
  if (typeof part !== "object" || part === null) return false;
  const inner = Object.values(part);
  return "morphs" in part ? JSON.stringify(inner).includes('"morphs"') : inner.some(nestsMorphs);
}

/** Whether a schema lets any keys through, anywhere. */
function hasOpenPart(schema: JsonSchema): boolean {
  let isOpen = false;
  mapSchemas(openObjects(schema), (part) => {
    isOpen ||= isAny(part) || part[NATIVE] === "object" || (part.type === "array" && part.items === undefined);
    return part;
  });
  return isOpen;
}

/**
 * The output JSON Schema describes a morph's result as `unknown`, which would let every key through. The type's own
 * conversion tells the two apart. Undefined where there is no morph.
 */
function morphGuard(schema: ArkType, conversion: Conversion): JsonSchema | undefined {
  let hasMorph = false;
  const isNested = nestsMorphs(schema.json);
  const morph = ({ out }: Gap) => {
    hasMorph = true;
    return !out || isAny(out) || (isNested && hasOpenPart(out)) ? { ...UNDECLARED } : out;
  };
  const guard = schema.toJsonSchema({ fallback: { ...fallbacks(conversion), morph } });
  // `string.json.parse` declares any JSON as its output, though not to the fallback.
  const parsesJson = (part: JsonSchema) => part[NATIVE] === "undeclared" && part.description === "a JSON string";
  return hasMorph ? mapSchemas(openObjects(guard), (part) => (parsesJson(part) ? {} : part)) : undefined;
}

export function convertArkType(schema: StandardSchemaV1, conversion: Conversion): JsonSchema {
  if (!("toJsonSchema" in schema && "json" in schema)) {
    // A precompiled validator accepts no options, so its `unknown` cannot be told from a morph.
    const document = openObjects(conversion.ask(schema));
    return mapSchemas(document, (part) => (isAny(part) ? { ...part, ...UNDECLARED } : part));
  }
  if (conversion.direction === "output") conversion.guard = morphGuard(schema as ArkType, conversion);
  return openObjects(conversion.ask(schema, { fallback: fallbacks(conversion) }));
}
