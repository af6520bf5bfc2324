import { modeOf, parserOf, withStrict } from "../../compiler/compile.js";
import { needsExactNumbers } from "../../compiler/graph.js";
import type { Mode, Node, Parser } from "../../compiler/node.js";
import { FAILED, type RawIssue, STRICT } from "../../compiler/run.js";
import { wrapper } from "../../compiler/wrapper.js";
import { issueType } from "../../issues.js";
import { readJsonInput } from "../../json/read.js";
import { checkSchemaOptions } from "../../options.js";
import { fieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, Schema, SchemaOptions, WithAliasList } from "../../types.js";

const JSON_TYPE = issueType("json_type", "JSON input should be string, bytes or bytearray");

function jsonParser(content: Node, mode: Mode): Parser {
  if (mode.source === "code" || mode.source === "decoded") return parserOf(content, mode);
  const parse = parserOf(content, modeOf("json", mode.strict, false, mode.strings));
  let exact: boolean | undefined;
  return (input, run) => {
    if (typeof input !== "string" && !(input instanceof Uint8Array)) return run.fail(JSON_TYPE, input);
    // Found out on first use, as the content may be lazy.
    exact ??= needsExactNumbers(content);
    const { hasExactNumbers } = run;
    const data = readJsonInput(input, run, exact);
    if (data === FAILED) (run.rawIssues.at(-1) as RawIssue).input = input;
    const value = data === FAILED ? FAILED : parse(data, run);
    run.hasExactNumbers = hasExactNumbers;
    // Beside `t.string` in a union, text stays text.
    run.floor(STRICT);
    return value;
  };
}

/**
 * A string of JSON, such as a query's or a form's value, that holds a `schema`. It is written as `schema`, not as a
 * string.
 *
 * @example
 * t.json(t.array(t.int())).parse("[1, 2]"); // [1, 2]
 */
export function json<S extends AnySchema>(
  schema: S,
  options: WithAliasList<SchemaOptions> = {},
): Schema<Infer<S>, Input<S>> {
  checkSchemaOptions("json", options, "");
  const content = fieldOf(schema, "The content of t.json");
  const node = wrapper(() => content.node, {
    shape: "scalar",
    isJsonText: true,
    label: () => `json[${content.node.label()}]`,
    parser: (mode) => jsonParser(content.node, withStrict(mode, options.strict)),
    describe(describer) {
      const contentSchema = describer.field(content);
      if (describer.direction === "output") return contentSchema;
      return { type: "string", contentMediaType: "application/json", contentSchema };
    },
  });
  return schemaOf({ node, meta: { exclude: content.meta.exclude, ...options } });
}
