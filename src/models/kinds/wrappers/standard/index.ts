import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { DumpPlan } from "../../../compiler/dump-plan.js";
import type { Field, Node, Parser, Writer } from "../../../compiler/node.js";
import { FAILED, type Failed, type Run } from "../../../compiler/run.js";
import { issueType, shorten } from "../../../issues.js";
import { rounded } from "../../../json/read.js";
import { writeAny } from "../../../json/write.js";
import type { JsonSchema } from "../../../types.js";
import { isThenable, readField } from "../../../values.js";
import { Filter } from "./filter.js";
import { type Documents, describeStandard, documentsOf } from "./json-schema.js";
import { fromText, outlineOf, probe, tryOn } from "./outline.js";

export const isStandardSchema = (value: unknown): value is StandardSchemaV1 =>
  Object(value) === value && "~standard" in (value as object);

const LIBRARY_ISSUE = issueType<{ error: string; vendor: string }>("value_error", ({ error }) => error);

function report(issues: readonly StandardSchemaV1.Issue[], vendor: string, input: unknown, run: Run): Failed {
  const room = Math.max(run.stopAt - run.rawIssues.length, 1);
  for (const { message, path = [] } of issues.length > 0
    ? [...issues].slice(0, room)
    : [{ message: "Invalid input" }]) {
    const keys = [...path].map((step) => (typeof step === "object" ? step.key : step));
    let invalid = input;
    for (const key of keys)
      invalid = Object(invalid) === invalid ? readField(invalid as object, String(key)) : undefined;
    const mark = run.rawIssues.length;
    run.fail(LIBRARY_ISSUE, invalid, { error: shorten(message), vendor });
    for (const key of keys.reverse()) run.locate(mark, typeof key === "number" ? key : String(key));
  }
  return FAILED;
}

function validate(schema: StandardSchemaV1, input: unknown, run: Run): unknown {
  const standard = schema["~standard"];
  try {
    const result = standard.validate(input);
    if (isThenable(result)) return run.returnedPromise(result);
    return result.issues ? report(result.issues, standard.vendor, input, run) : result.value;
  } catch (error) {
    // The library knows nothing of our limit on nesting, so a cycle ends only with the stack.
    if (error instanceof RangeError && /call stack/i.test(error.message)) return run.tooDeep();
    throw error;
  }
}

/** A value is first taken for the schema's output, since validating that again would run its transforms twice. */
function standardWriter(schema: StandardSchemaV1, document: JsonSchema, plan: DumpPlan): Writer {
  return (value, out) => {
    const mark = out.rawIssues.length;
    let filter = new Filter(document, out, plan, true);
    let data = filter.apply(document, value);
    if (data === FAILED && !out.halted) {
      // It may still be the schema's input, with defaults left out. There the library has the last word on limits.
      const mismatches = out.rawIssues.splice(mark);
      const output = validate(schema, value, out);
      filter = new Filter(document, out, plan, false);
      if (output !== FAILED) data = filter.apply(document, output);
      else if (!out.halted) out.rawIssues.splice(mark, Infinity, ...mismatches);
    }
    if (data === FAILED) return FAILED;
    if (filter.kept > 0) out.countFields(filter.kept);
    return writeAny(data, out, plan);
  };
}

function standardNode(schema: StandardSchemaV1): Node {
  const { vendor } = schema["~standard"];
  let known: Documents | undefined;
  const documents = () => (known ??= documentsOf(schema));
  return {
    shape: "opaque",
    label: () => vendor,
    children: () => [],
    parser({ source }): Parser {
      if (source === "decoded") return (input) => input;
      const document = source === "text" ? documents().input : undefined;
      const outline = document && !(document instanceof Error) && outlineOf(document);
      return (input, run) => {
        const data = run.hasExactNumbers ? rounded(input) : input;
        return validate(schema, outline ? fromText(data, outline) : data, run);
      };
    },
    writer(plan) {
      const { output } = documents();
      return output instanceof Error
        ? (value, out) => writeAny(value, out, plan)
        : standardWriter(schema, output, plan);
    },
    describe: (describer) => describeStandard(documents(), describer),
    probe: () => (documents().input instanceof Error ? probe(schema) : undefined),
    assertWritable() {
      const { output: cause } = documents();
      if (!(cause instanceof Error)) return;
      const fix = vendor === "valibot" ? "Wrap it in toStandardJsonSchema" : "Give its output a JSON form";
      throw new TypeError(
        `A ${vendor} schema cannot filter a response without a JSON Schema of its output (${cause.message}). ` +
          `${fix}, or use a model.`,
        { cause },
      );
    },
  };
}

/** What the schema makes of an absent value, where it takes one. */
function whenAbsent(schema: StandardSchemaV1): { value: unknown } | undefined {
  const result = tryOn(schema, undefined);
  return result?.issues ? undefined : result;
}

function presenceOf(schema: StandardSchemaV1): Pick<Field, "optional" | "fallback"> {
  const absent = whenAbsent(schema);
  // A schema that coerces to a string turns absence into that word, which is no default.
  if (!absent || absent.value === "undefined") return {};
  return absent.value === undefined ? { optional: true } : { fallback: { value: () => whenAbsent(schema)?.value } };
}

const fields = new WeakMap<object, Field>();

/** A schema of another library, as one of ours. */
export function standardField(schema: StandardSchemaV1): Field {
  if (!fields.has(schema)) fields.set(schema, { node: standardNode(schema), meta: {}, ...presenceOf(schema) });
  return fields.get(schema) as Field;
}
