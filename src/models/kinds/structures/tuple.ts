import { type Code, generate, js, local } from "../../compiler/code.js";
import { parserOf, writerOf } from "../../compiler/compile.js";
import { defaultOf } from "../../compiler/defaults.js";
import { type DumpPlan, planAtIndex } from "../../compiler/dump-plan.js";
import type { Describer, Field, Mode, Node, Parser, Writer } from "../../compiler/node.js";
import { FAILED, type Failed, type Run } from "../../compiler/run.js";
import { locateIssues, nested } from "../../compiler/structure.js";
import { tooLong } from "../../constraints/length.js";
import { issueType, MISSING } from "../../issues.js";
import { writeItems } from "../../json/write.js";
import { checkSchemaOptions } from "../../options.js";
import { innerFieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, JsonSchema, Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { parseItems } from "./array.js";

const TUPLE_TYPE = issueType("tuple_type", "Input should be a valid tuple");

/** Rejects what is not a list, or is too long a list. */
const rejectShape = (input: unknown, length: number, run: Run): Failed =>
  Array.isArray(input) ? tooLong(run, "Tuple", length, input.length) : run.fail(TUPLE_TYPE, input);

function itemParser(item: Field, mode: Mode): Parser {
  const parse = parserOf(item.node, mode);
  const fallback = defaultOf(item);
  return (input, run) =>
    input !== undefined ? parse(input, run) : fallback ? fallback.make() : run.fail(MISSING, null);
}

function parserCode(parsers: readonly Parser[]): Code {
  const steps = parsers.map(
    (parse, index) =>
      js`if ((${local(index)} = ${parse}(input[${index}], run)) === ${FAILED}) ${locateIssues(js`${index}`)}`,
  );
  return js`function parseTuple(input, run) {
    if (!Array.isArray(input) || input.length > ${parsers.length}) return ${rejectShape}(input, ${parsers.length}, run);
    ${parsers.map((_, index) => js`let ${local(index)};`)}
    ${nested(js`${steps}`)}
    return [${parsers.map((_, index) => js`${local(index)},`)}];
  }`;
}

function tupleParser(items: readonly Field[], mode: Mode): Parser {
  const { length } = items;
  const parsers = items.map((item) => itemParser(item, mode));
  const closure: Parser = (input, run) =>
    Array.isArray(input) && input.length <= length
      ? parseItems(input, length, run, parsers)
      : rejectShape(input, length, run);
  return generate<Parser>(() => parserCode(parsers)) ?? closure;
}

function tupleWriter(items: readonly Field[], plan: DumpPlan): Writer {
  const writers = items.map(({ node }, index) => writerOf(node, planAtIndex(plan, index, items.length) ?? plan));
  return (value, out) => {
    if (!Array.isArray(value) || value.length > items.length) return rejectShape(value, items.length, out);
    const filled = items.map((item, index) => (value[index] === undefined ? defaultOf(item)?.peek() : value[index]));
    return writeItems(filled, out, plan, (item, _out, _plan, index) => {
      return item === undefined ? out.fail(MISSING, null) : (writers[index] as Writer)(item, out);
    });
  };
}

function describe(items: readonly Field[], describer: Describer): JsonSchema {
  const prefixItems = items.flatMap((item, index) => {
    const plan = planAtIndex(describer.plan, index, items.length);
    return plan ? [describer.field(item, plan)] : [];
  });
  const { length } = prefixItems;
  const minItems = describer.direction === "input" ? items.findLastIndex(({ fallback }) => !fallback) + 1 : length;
  return { type: "array", prefixItems: length > 0 ? prefixItems : undefined, minItems, maxItems: length };
}

/**
 * A list of fixed length, with a schema for each place.
 *
 * @example
 * t.tuple([t.string(), t.int()]).parse(["tea", "2"]); // ["tea", 2]
 */
export function tuple<const S extends readonly AnySchema[]>(
  schemas: S,
  options: WithAliasList<SchemaOptions> = {},
): Schema<{ -readonly [K in keyof S]: Infer<S[K]> }, { readonly [K in keyof S]: Input<S[K]> }> {
  checkSchemaOptions("tuple", options, "");
  if (!Array.isArray(schemas)) throw new TypeError("t.tuple takes a list: t.tuple([A, B]).");
  const items = schemas.map((schema, index) => innerFieldOf(schema, `Item ${index} of t.tuple`));
  const node: Node = {
    shape: "list",
    label: () => `tuple[${items.map((item) => item.node.label()).join(", ")}]`,
    children: () => items.map((item) => item.node),
    parser: (mode) => tupleParser(items, mode),
    writer: (plan) => tupleWriter(items, plan),
    describe: (describer) => describe(items, describer),
  };
  return schemaOf({ node, meta: options });
}
