import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { DumpPlan } from "../../../compiler/dump-plan.js";
import type { Writer } from "../../../compiler/node.js";
import type { Output } from "../../../compiler/output.js";
import { FAILED, Run } from "../../../compiler/run.js";
import { writeAny } from "../../../json/write.js";
import { isPlainObject, readField } from "../../../values.js";
import type { Document, Documents } from "./documents.js";
import { Filter, type FilterOptions } from "./filter.js";
import { hasSameShape, resultTest } from "./transform-results.js";
import { quietly, validate } from "./validate.js";

/** For a value that the library checks, or has made. */
const TRUSTING: FilterOptions = { skipsLimits: true, passesUndeclared: () => true, passesUndefined: true };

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
  let isResult: ((value: unknown) => boolean) | undefined;

  const declaredIn = (document: Document, value: unknown, run: Run) =>
    quietly(run, () => new Filter(document, run, TRUSTING).filter(value));

  /** What the library makes of a value, or `FAILED`. */
  function converted(value: unknown, run: Output): unknown {
    const through = (input: unknown) => (input === FAILED ? FAILED : quietly(run, () => validate(schema, input, run)));
    if (!hasUndeclared) {
      const result = through(value);
      // A strict object or a record may have rejected only the keys that are to be dropped anyway.
      return result === FAILED && typeof value === "object" ? through(declaredIn(documents.input, value, run)) : result;
    }
    // Nothing can filter what the transform returns, so it is given only declared keys.
    const input = declaredIn(documents.input, value, run);
    const result = through(input === FAILED && output.problem ? value : input);
    if (parsed.has(value as object)) return result === FAILED ? value : pruned(value, result);
    if (result !== FAILED) {
      // A value that already has the result's shape must not be transformed twice.
      const given = declaredIn(output, value, run);
      return given !== FAILED && hasSameShape(given, result) ? given : result;
    }
    // It is no input, so it may be the transform's result. A dump by a schema that no route can send assumes so.
    if (output.problem && !run.mustFilter) return value;
    isResult ??= resultTest(schema, documents);
    return isResult(value) ? value : FAILED;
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
      if (data === FAILED) data = quietly(out, () => filtered(result, { ...TRUSTING, plan, skipsLimits }));
    }
    if (data === FAILED) return FAILED;
    out.rawIssues.length = mark;
    if (kept > 0) out.countFields(kept);
    return writeAny(data, out, plan);
  };
}

/** A validated value without the keys that its schema does not allow, or `FAILED` where it does not fit. */
export function withoutUndeclaredKeys({ output }: Documents, value: unknown): unknown {
  return new Filter(output, new Run(), { ...TRUSTING, keepsLoose: true }).filter(value);
}
