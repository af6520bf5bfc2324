import { build, js } from "../../compiler/code.js";
import { withStrict, writerOf } from "../../compiler/compile.js";
import { fieldParser } from "../../compiler/defaults.js";
import { type DumpPlan, planAtIndex, selectsByIndex } from "../../compiler/dump-plan.js";
import type { Describer, Field, Mode, Node, Parser, Writer } from "../../compiler/node.js";
import { COMMA, LIST } from "../../compiler/output.js";
import { FAILED, type Failed, LAX, type Run } from "../../compiler/run.js";
import { failsToWrite, locateIssues, nested } from "../../compiler/structure.js";
import { tooLong, tooShort, wrongLength } from "../../constraints/length.js";
import { type IssueType, issueType } from "../../issues.js";
import { writeItems } from "../../json/write.js";
import { checkSchemaOptions } from "../../options.js";
import { fieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, JsonSchema, LengthOptions, Schema } from "../../types.js";

const LIST_TYPE = issueType("list_type", "Input should be a valid list");

/** The items of an input that is not an array: outside strict mode, a set will do. */
export function itemsOf(input: unknown, run: Run, strict: boolean, issue: IssueType): unknown[] | Failed {
  if (strict || !(input instanceof Set)) return run.fail(issue, input);
  run.floor(LAX);
  return [...input];
}

const toArray = (input: unknown, run: Run, strict: boolean) => itemsOf(input, run, strict, LIST_TYPE);
const asArray = (strict: boolean) => js`
  if (!Array.isArray(input) && (input = ${toArray}(input, run, ${strict ? js`true` : js`false`})) === ${FAILED}) return input;
  const length = input.length;`;
const atMost = ({ maxLength }: LengthOptions) =>
  maxLength !== undefined &&
  js`if (length > ${maxLength} && !run.skipsLimits) return ${tooLong}(run, "List", ${maxLength}, length);`;
const atLeast = ({ minLength }: LengthOptions) =>
  minLength !== undefined &&
  js`if (length < ${minLength} && !run.skipsLimits) return ${tooShort}(run, "List", ${minLength}, length);`;

export function listParser(item: Field, options: LengthOptions, mode: Mode): Parser<unknown[]> {
  return build(js`function parseList(input, run) {
    ${asArray(withStrict(mode, options.strict).strict)}
    ${atMost(options)}
    const items = new Array(length);
    ${nested(js`
      for (let index = 0; index < length; index++) {
        const item = ${fieldParser(item, mode)}(input[index], run);
        if (item !== ${FAILED}) items[index] = item;
        else ${locateIssues(js`index`)}
      }`)}
    ${atLeast(options)}
    return items;
  }`);
}

export function listWriter({ node }: Field, options: LengthOptions, plan: DumpPlan): Writer {
  const itemPlan = planAtIndex(plan);
  if (!itemPlan || selectsByIndex(plan)) {
    return (value, out) => {
      const items = Array.isArray(value) ? value : toArray(value, out, false);
      if (items === FAILED || wrongLength(out, "List", items.length, options)) return FAILED;
      return writeItems(items, out, plan, (item, _, inner) => writerOf(node, inner)(item, out));
    };
  }
  return build(js`function writeList(input, run) {
    ${asArray(false)}
    ${atMost(options)}
    ${atLeast(options)}
    const start = run.at;
    ${nested(js`
      for (let index = 0; index < length; index++) {
        let item = input[index];
        run.byte(${COMMA});
        if (${failsToWrite(node, itemPlan, js`item`)}) ${locateIssues(js`index`)}
      }`)}
    run.close(start, ${LIST});
  }`);
}

export function describeList(item: Field, options: LengthOptions, describer: Describer): JsonSchema {
  const items = describer.field(item, planAtIndex(describer.plan));
  return { type: "array", items, minItems: options.minLength, maxItems: options.maxLength };
}

/** A list of one kind of item. */
export function array<S extends AnySchema>(
  schema: S,
  options: LengthOptions = {},
): Schema<Infer<S>[], readonly Input<S>[]> {
  checkSchemaOptions("array", options, "minLength maxLength");
  const item = fieldOf(schema, "The item of t.array");
  const node: Node = {
    shape: "list",
    item: item.node,
    label: () => `list[${item.node.label()}]`,
    children: () => [item.node],
    parser: (mode) => listParser(item, options, mode),
    writer: (plan) => listWriter(item, options, plan),
    describe: (describer) => describeList(item, options, describer),
  };
  return schemaOf({ node, meta: options });
}
