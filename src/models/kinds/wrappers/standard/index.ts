import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Field, InputSource, Node, Parser } from "../../../compiler/node.js";
import { FAILED } from "../../../compiler/run.js";
import { rounded } from "../../../json/read.js";
import { Decoder } from "./decoder.js";
import { type Documents, documentsOf } from "./documents.js";
import { describeStandard } from "./json-schema.js";
import { probe, tryOn } from "./outline.js";
import { quietly, validate } from "./validate.js";
import { standardWriter, withoutUndeclaredKeys } from "./writer.js";

export const isStandardSchema = (value: unknown): value is StandardSchemaV1 =>
  Object(value) === value && "~standard" in (value as object);

function standardParser(schema: StandardSchemaV1, documents: Documents, source: InputSource): Parser {
  const isText = source === "text";
  const isDecoded = source !== "code" && (isText || ["date", "bigint", "set", "map"].some(documents.input.holds));
  const document = isDecoded && documents.input.schema;
  if (!document) return (input, run) => validate(schema, run.hasExactNumbers ? rounded(input) : input, run);
  return (input, run) => {
    const mark = run.rawIssues.length;
    const decoder = new Decoder(document, run);
    const value = validate(schema, decoder.decode(input, isText), run);
    if (value !== FAILED || !decoder.isAmbiguous) return value;
    // The member that took the input as it was may have a check that JSON Schema does not show.
    const converted = quietly(run, () => validate(schema, new Decoder(document, run, true).decode(input, isText), run));
    if (converted !== FAILED) run.rawIssues.length = mark;
    return converted;
  };
}

const FIXES = new Map([
  ["zod", "Declare the output with .pipe(…)"],
  ["valibot", "End the pipe with a schema of the output"],
]);

function standardNode(schema: StandardSchemaV1): Node {
  const { vendor } = schema["~standard"];
  const documents = documentsOf(schema);
  /** Values that the schema made, on which a writer must not run its transforms again. */
  const parsed = new WeakSet<object>();
  return {
    shape: "opaque",
    label: () => vendor,
    children: () => [],
    parser({ source }): Parser {
      if (source === "decoded") return (input) => input;
      const parse = standardParser(schema, documents, source);
      if (!documents.output.holds("undeclared")) return parse;
      return (input, run) => {
        const value = parse(input, run);
        if (typeof value === "object" && value !== null) parsed.add(value);
        return value;
      };
    },
    writer: (plan) => standardWriter(schema, documents, parsed, plan),
    describe: (describer) => describeStandard(documents, describer),
    holdsBigint: () => documents.input.holds("bigint"),
    filter: (value) => withoutUndeclaredKeys(documents, value),
    probe: () => (documents.input.schema ? undefined : probe(schema)),
    assertWritable() {
      const { problem: cause, schema: described } = documents.output;
      if (!cause) return;
      const fix = (described && FIXES.get(vendor)) ?? "Use a schema that offers Standard JSON Schema";
      throw new TypeError(
        `A ${vendor} schema cannot filter a response without a JSON Schema of its output (${cause.message}). ` +
          `${fix}, or use a model.`,
        { cause },
      );
    },
  };
}

/** The schema's result for `undefined`, if it accepts that. */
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
