import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Field } from "../compiler/node.js";

export const isStandardSchema = (value: unknown): value is StandardSchemaV1 =>
  Object(value) === value && "~standard" in (value as object);

export function standardField(schema: StandardSchemaV1): Field {
  throw new TypeError(`A schema of ${schema["~standard"].vendor} cannot be used here.`);
}
