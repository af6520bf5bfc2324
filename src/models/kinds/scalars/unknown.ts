import type { Node } from "../../compiler/node.js";
import { FAILED, type Run, STRICT } from "../../compiler/run.js";
import { ExactNumber } from "../../json/exact-number.js";
import { FINITE_NUMBER, writeAny } from "../../json/write.js";
import { checkSchemaOptions } from "../../options.js";
import { schemaOf } from "../../schema.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { type Entries, excludedKeysOf, isPlainObject, markExcluded, setOwn } from "../../values.js";
import { INT_SIZE } from "./number.js";

/** A copy of any data, within the limit on nesting and with no `ExactNumber` left in it. */
export function parseAny(input: unknown, run: Run): unknown {
  if (typeof input === "number") return Number.isFinite(input) ? input : run.fail(FINITE_NUMBER, input);
  if (typeof input !== "object" || input === null) return input;
  if (input instanceof ExactNumber) {
    return /^-?\d+$/.test(input.text) ? run.fail(INT_SIZE, input) : parseAny(Number(input), run);
  }
  const isList = Array.isArray(input);
  if (!isList && !isPlainObject(input)) return input;
  if (run.depth >= run.maxDepth) return run.tooDeep();
  run.depth++;
  const copy = (isList ? [] : {}) as Entries;
  const clean = run.rawIssues.length;
  let mark = clean;
  for (const key of isList ? input.keys() : Object.keys(input)) {
    const item = parseAny((input as Entries)[key], run);
    if (item !== FAILED) setOwn(copy, key as string, item);
    else mark = run.locate(mark, key);
    if (mark >= run.stopAt) break;
  }
  run.depth--;
  return mark === clean ? markExcluded(copy, excludedKeysOf(input)) : FAILED;
}

export const UNKNOWN: Node = {
  shape: "opaque",
  needsExactNumbers: true,
  isNullable: true,
  label: () => "any",
  children: () => [],
  // It is no exact match, so in a union it does not win over a model that fits.
  parser:
    ({ source }) =>
    (input, run) => {
      run.floor(STRICT);
      // Parsed JSON has had its nesting checked, and belongs to no one else.
      return source === "json" && !run.hasExactNumbers ? input : parseAny(input, run);
    },
  writer: (plan) => (value, out) => {
    out.floor(STRICT);
    return writeAny(value, out, plan);
  },
  describe: () => ({}),
};

/**
 * Any JSON. An integer too large for a double arrives as a `bigint`.
 *
 * @example
 * const Webhook = t.object({ type: t.string(), data: t.unknown() });
 */
export function unknown(options: WithAliasList<SchemaOptions> = {}): Schema<unknown> {
  checkSchemaOptions("unknown", options, "");
  return schemaOf({ node: UNKNOWN, meta: options });
}
