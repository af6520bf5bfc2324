import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonSchema } from "../../../../types.js";
import { asJson, type Conversion } from "../conversion.js";
import { BIGINT, bigintBound, COERCES, DATE, flagsOf, mapOf, NATIVE, setOf, UNDEFINED } from "../keywords.js";
import { tryOn } from "../outline.js";

/** What is read of a Zod 4 schema. `_zod.def` is the interface that Zod documents for other libraries. */
interface ZodSchema extends StandardSchemaV1 {
  readonly _zod: {
    readonly optout?: string;
    readonly bag: { readonly Class?: unknown };
    readonly def: {
      readonly type: string;
      readonly coerce?: boolean;
      readonly checks?: readonly {
        _zod: { def: { check: string; value?: unknown; inclusive?: boolean; pattern?: RegExp } };
      }[];
      readonly values?: readonly unknown[];
      readonly defaultValue?: unknown;
      readonly in: ZodSchema;
      readonly keyType: ZodSchema;
      readonly valueType: ZodSchema;
    };
  };
}

function boundsOf({ _zod: { def } }: ZodSchema): JsonSchema[] {
  return (def.checks ?? []).map(
    ({
      _zod: {
        def: { check, value, inclusive },
      },
    }) => {
      if (check === "greater_than") return bigintBound(inclusive ? "minimum" : "exclusiveMinimum", value);
      return check === "less_than" ? bigintBound(inclusive ? "maximum" : "exclusiveMaximum", value) : {};
    },
  );
}

function literalKeywords(values: readonly unknown[]): JsonSchema | undefined {
  if (values.every((value) => value === undefined)) return UNDEFINED;
  return values.every((value) => typeof value === "bigint") ? BIGINT : undefined;
}

/** The keywords for what Zod leaves out of its JSON Schema. */
function missingKeywords(schema: ZodSchema, conversion: Conversion): JsonSchema | undefined {
  const { def, bag } = schema._zod;
  const inner = (part: ZodSchema) => conversion.embed(part, () => convertZod(part, conversion));
  const isInput = conversion.direction === "input";
  switch (def.type) {
    case "string":
      return Object.assign({}, ...(def.checks ?? []).map((check) => flagsOf(check._zod.def.pattern)));
    case "date":
      return { ...DATE, ...(isInput && def.coerce && { [COERCES]: true }) };
    case "bigint":
      return Object.assign({}, BIGINT, ...boundsOf(schema));
    case "literal":
      return literalKeywords(def.values ?? []);
    case "undefined":
    case "void":
      return UNDEFINED;
    case "set":
      return setOf(inner(def.valueType));
    case "map":
      return mapOf(inner(def.keyType), inner(def.valueType));
    case "record": {
      // A key that has been transformed need not be valid input any more.
      if (!isInput && def.keyType._zod.def.type === "pipe") return undefined;
      const accepts = (key: unknown) => tryOn(def.keyType, key)?.issues === undefined;
      const test = conversion.keyTest((key) => accepts(key) || (key.trim() !== "" && accepts(Number(key))));
      // Zod lists all keys of an enum as required, even where their values are optional.
      return def.valueType._zod.optout === "optional" ? { ...test, required: undefined } : test;
    }
    case "pipe":
      return isInput && def.in._zod.def.type === "transform" ? { [COERCES]: true } : undefined;
    case "transform":
      return conversion.undeclared("Transforms do not declare their output");
    case "custom":
      return bag.Class === Date ? DATE : conversion.undeclared("custom types do not declare their keys");
    case "function":
    case "symbol":
    case "nan":
      return conversion.undeclared(`a ${def.type} has no JSON form`);
    default:
      return undefined;
  }
}

export function convertZod(schema: StandardSchemaV1, conversion: Conversion): JsonSchema {
  return conversion.ask(schema, {
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }: { zodSchema: ZodSchema; jsonSchema: JsonSchema }) {
      const { def } = zodSchema._zod;
      Object.assign(jsonSchema, missingKeywords(zodSchema, conversion));
      // Each read of `defaultValue` calls the default's function. The time of start-up is not a default to publish.
      const [first, second] = def.type === "default" && jsonSchema[NATIVE] ? [def.defaultValue, def.defaultValue] : [];
      if (first instanceof Date && first !== second) delete jsonSchema.default;
      else if (typeof first === "bigint" || first instanceof Set || first instanceof Map) jsonSchema.default = first;
      // Zod passes its result through `JSON.stringify`, which throws for a bigint.
      for (const keyword of ["default", "examples"]) {
        if (keyword in jsonSchema) Object.assign(jsonSchema, { [keyword]: asJson(jsonSchema[keyword]) });
      }
    },
  });
}
