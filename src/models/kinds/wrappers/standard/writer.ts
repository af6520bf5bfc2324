import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { DumpPlan } from "../../../compiler/dump-plan.js";
import type { Writer } from "../../../compiler/node.js";
import { FAILED, Run } from "../../../compiler/run.js";
import { writeAny } from "../../../json/write.js";
import { isPlainObject, readField } from "../../../values.js";
import type { Documents } from "./documents.js";
import { Filter, type FilterOptions } from "./filter.js";
import { quietly, validate } from "./validate.js";

/** `value` without the keys that `pattern` lacks, at any depth. */
function pruned(value: unknown, pattern: unknown): unknown {
  if (Array.isArray(value) && Array.isArray(pattern)) return value.map((item, at) => pruned(item, pattern[at]));
  if (!isPlainObject(value) || !isPlainObject(pattern)) return value;
  const keys = Object.keys(value).filter((key) => Object.hasOwn(pattern, key));
  return Object.fromEntries(keys.map((key) => [key, pruned(value[key], readField(pattern, key))]));
}

/**
 * Treats a value as the schema's output first, since validating that again would run its transforms twice. One that
 * does not fit may be the schema's input, as where it lacks a default, and goes through the library.
 */
export function standardWriter(
  schema: StandardSchemaV1,
  documents: Documents,
  parsed: WeakSet<object>,
  plan: DumpPlan,
): Writer {
  const { output } = documents;
  const hasUndeclared = output.holds("undeclared");

  function declaredInput(value: unknown, run: Run): unknown {
    const options = { skipsLimits: true, passesUndeclared: true };
    return quietly(run, () => new Filter(documents.input, run, options).filter(value));
  }

  /** What the library makes of a value, or `FAILED`. */
  function converted(value: unknown, run: Run): unknown {
    const through = (input: unknown) => (input === FAILED ? FAILED : quietly(run, () => validate(schema, input, run)));
    if (!hasUndeclared) {
      const result = through(value);
      // A strict object or a record may have rejected only the keys that are to be dropped anyway.
      return result === FAILED && typeof value === "object" ? through(declaredInput(value, run)) : result;
    }
    // Nothing can filter what the transform returns, so it is given only declared keys.
    const input = declaredInput(value, run);
    const result = through(input === FAILED && output.problem ? value : input);
    const isParsed = parsed.has(value as object);
    if (result !== FAILED) return isParsed ? pruned(value, result) : result;
    // It is no input, so it is the transform's result. That is assumed only of a schema that no route can send.
    return isParsed || output.problem ? value : FAILED;
  }

  return (value, out) => {
    const mark = out.rawIssues.length;
    let kept = 0;
    const filtered = (data: unknown, options: FilterOptions) => {
      const filter = new Filter(output, out, options);
      const result = filter.filter(data);
      kept = filter.kept;
      return result;
    };
    let data = filtered(value, { plan });
    const result = data === FAILED ? converted(value, out) : FAILED;
    // Limits tell the members of a union apart, but the library has the last word on them.
    for (const skipsLimits of result === FAILED ? [] : [false, true]) {
      if (data === FAILED) data = quietly(out, () => filtered(result, { plan, skipsLimits, passesUndeclared: true }));
    }
    if (data === FAILED) return FAILED;
    out.rawIssues.length = mark;
    if (kept > 0) out.countFields(kept);
    return writeAny(data, out, plan);
  };
}

/** A validated value without the keys that its schema does not allow, or `FAILED` where it does not fit. */
export function withoutUndeclaredKeys({ output }: Documents, value: unknown): unknown {
  return new Filter(output, new Run(), { skipsLimits: true, passesUndeclared: true, keepsLoose: true }).filter(value);
}
