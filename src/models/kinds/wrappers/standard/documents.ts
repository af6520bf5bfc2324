import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Describer } from "../../../compiler/node.js";
import { mapSchemas } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import { readField } from "../../../values.js";
import { asJson, Conversion, type KeyTest } from "./conversion.js";
import { BIGINT, membersOf, NATIVE, propertiesOf, UNDECLARED } from "./keywords.js";
import { convertArkType } from "./libraries/arktype.js";
import { convertValibot } from "./libraries/valibot.js";
import { convertZod } from "./libraries/zod.js";

/** Another library's schema in one direction, as JSON Schema with our own keywords. */
export interface Document {
  /** Undefined where the library offers none. */
  readonly schema: JsonSchema | undefined;
  /** What a value is filtered by. It may say more than `schema`. */
  readonly filter: JsonSchema;
  readonly keyTests: readonly KeyTest[];
  /** Why a route cannot filter its response by this schema. */
  readonly problem: Error | undefined;
  /** Whether some part of the schema has this value for `NATIVE`. */
  holds(native: string): boolean;
}

export type Documents = Record<Describer["direction"], Document>;

/** Reads the older and non-standard forms that TypeBox uses: tuples of draft-07, bigints, and references by `$id`. */
function convertOther(schema: StandardSchemaV1, conversion: Conversion): JsonSchema {
  const { definitions } = conversion;
  return mapSchemas(conversion.ask(schema), ({ $id, additionalItems, ...part }) => {
    if (Array.isArray(part.items)) Object.assign(part, { prefixItems: part.items, items: additionalItems });
    if (part.type === "bigint") Object.assign(part, BIGINT);
    if (typeof part.$ref === "string" && /^\w+$/.test(part.$ref)) part.$ref = `#/$defs/${part.$ref}`;
    if (typeof $id === "string" && /^\w+$/.test($id)) definitions[$id] = part;
    return part;
  });
}

const CONVERTERS = new Map([
  ["zod", convertZod],
  ["valibot", convertValibot],
  ["arktype", convertArkType],
]);

const allowsUndefined = (schema: JsonSchema | undefined): boolean =>
  schema !== undefined && (schema[NATIVE] === "undefined" || Boolean(membersOf(schema)?.some(allowsUndefined)));

/** JSON has no `undefined`, so a property that may hold it may be absent. */
function withAbsentProperties(part: JsonSchema): JsonSchema {
  if (!Array.isArray(part.required)) return part;
  const isRequired = (key: string) => !allowsUndefined(readField(propertiesOf(part), key) as JsonSchema | undefined);
  return { ...part, required: part.required.filter(isRequired) };
}

function finished(root: JsonSchema, { definitions }: Conversion): JsonSchema {
  const $defs = { ...(root.$defs as object), ...definitions };
  return mapSchemas(asJson(Object.keys($defs).length > 0 ? { ...root, $defs } : root), withAbsentProperties);
}

function documentOf(source: StandardSchemaV1, direction: Describer["direction"]): Document {
  const conversion = new Conversion(direction);
  const { keyTests } = conversion;
  try {
    const root = (CONVERTERS.get(source["~standard"].vendor) ?? convertOther)(source, conversion);
    const schema = finished(root, conversion);
    const { guard, unfilterable } = conversion;
    const parts = guard && [root, guard].map((part) => conversion.embed(part, () => part));
    const filter = parts ? finished({ allOf: parts }, conversion) : schema;
    const json = JSON.stringify(filter);
    const problem = unfilterable === undefined ? undefined : new Error(unfilterable);
    return { schema, filter, keyTests, problem, holds: (native) => json.includes(`"${NATIVE}":"${native}"`) };
  } catch (error) {
    const problem = error instanceof Error ? error : new Error(String(error));

    return { schema: undefined, filter: UNDECLARED, keyTests, problem, holds: (native) => native === "undeclared" };
  }
}

/** Each direction is converted when it is first needed. */
export function documentsOf(schema: StandardSchemaV1): Documents {
  let input: Document | undefined;
  let output: Document | undefined;
  return {
    get input() {
      input ??= documentOf(schema, "input");
      return input;
    },
    get output() {
      output ??= documentOf(schema, "output");
      return output;
    },
  };
}
