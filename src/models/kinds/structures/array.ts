import { generate, js } from "../../compiler/code.js";
import { withStrict, writerOf } from "../../compiler/compile.js";
import { fieldParser } from "../../compiler/defaults.js";
import { type DumpPlan, planAtIndex, plansWithin, selectsByIndex, WHOLE } from "../../compiler/dump-plan.js";
import { unwrap } from "../../compiler/graph.js";
import type { Describer, Field, Mode, Node, Parser, Writer } from "../../compiler/node.js";
import { COMMA, LIST } from "../../compiler/output.js";
import { FAILED, type Failed, LAX, type Run } from "../../compiler/run.js";
import { parseCode } from "../../compiler/shortcut.js";
import { type ChildWriter, failsToWriteCode, locateIssues, nested } from "../../compiler/structure.js";
import { tooLong, tooShort } from "../../constraints/length.js";
import { type IssueType, issueType } from "../../issues.js";
import { type WriteItem, writeItems } from "../../json/write.js";
import { checkSchemaOptions } from "../../options.js";
import { innerFieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, JsonSchema, LengthOptions, Schema, WithAliasList } from "../../types.js";
import { asUploads } from "../scalars/file.js";

const LIST_TYPE = issueType("list_type", "Input should be a valid list");

/** The items of an input that is not an array: outside strict mode, a set will do. */
function itemsOf(input: unknown, run: Run, strict: boolean, issue: IssueType): unknown[] | Failed {
  if (strict || !(input instanceof Set)) return run.fail(issue, input);
  run.floor(LAX);
  return [...input];
}

/** The rules that parsing and writing share. Each returns `FAILED` for a list that it rejects. */
interface ListRules {
  readonly toArray: (input: unknown, run: Run) => unknown[] | Failed;
  readonly checkMax: ((length: number, run: Run) => Failed | undefined) | undefined;
  readonly checkMin: ListRules["checkMax"];
}

function listRules({ minLength: min, maxLength: max }: WithAliasList<LengthOptions>, strict: boolean): ListRules {
  return {
    toArray: (input, run) => itemsOf(input, run, strict, LIST_TYPE),
    checkMax:
      max === undefined
        ? undefined
        : (length, run) => (length > max && !run.skipsLimits ? tooLong(run, "List", max, length) : undefined),
    checkMin:
      min === undefined
        ? undefined
        : (length, run) => (length < min && !run.skipsLimits ? tooShort(run, "List", min, length) : undefined),
  };
}

const asArrayCode = ({ toArray }: ListRules) => js`
  if (!Array.isArray(input) && (input = ${toArray}(input, run)) === ${FAILED}) return input;
  const length = input.length;`;
const checkCode = (check: ListRules["checkMax"]) => check && js`if (${check}(length, run)) return ${FAILED};`;

const parserCode = (rules: ListRules, parse: Parser) => js`function parseList(input, run) {
  ${asArrayCode(rules)}
  ${checkCode(rules.checkMax)}
  const items = new Array(length);
  ${nested(js`
    for (let index = 0; index < length; index++) {
      const raw = input[index], item = ${parseCode(parse, js`raw`)};
      if (item !== ${FAILED}) items[index] = item;
      else ${locateIssues(js`index`)}
    }`)}
  ${checkCode(rules.checkMin)}
  return items;
}`;

function closureParser({ toArray, checkMax, checkMin }: ListRules, parse: Parser): Parser {
  return (input, run) => {
    const list = Array.isArray(input) ? input : toArray(input, run);
    if (list === FAILED || checkMax?.(list.length, run)) return FAILED;
    const items = parseItems(list, list.length, run, parse);
    return items === FAILED || checkMin?.(items.length, run) ? FAILED : items;
  };
}

/** Parses the first `length` items one level down, with one parser or with one for each position. */
export function parseItems(list: readonly unknown[], length: number, run: Run, parsers: Parser | readonly Parser[]) {
  if (run.depth >= run.maxDepth) return run.tooDeep();
  run.depth++;
  const items = new Array<unknown>(length);
  const clean = run.rawIssues.length;
  let mark = clean;
  for (let index = 0; index < length; index++) {
    const item = (typeof parsers === "function" ? parsers : (parsers[index] as Parser))(list[index], run);
    if (item !== FAILED) items[index] = item;
    else {
      mark = run.locate(mark, index);
      if (mark >= run.stopAt) break;
    }
  }
  run.depth--;
  return mark === clean ? items : FAILED;
}

function listParser(item: Field, options: WithAliasList<LengthOptions>, mode: Mode): Parser {
  const rules = listRules(options, withStrict(mode, options.strict).strict);
  const parse = fieldParser(item, mode);
  return generate<Parser>(() => parserCode(rules, parse)) ?? closureParser(rules, parse);
}

const writerCode = (rules: ListRules, item: ChildWriter) => js`function writeList(input, run) {
  ${asArrayCode(rules)}
  ${checkCode(rules.checkMax)}
  ${checkCode(rules.checkMin)}
  const start = run.at;
  ${nested(js`
    for (let index = 0; index < length; index++) {
      let item = input[index];
      run.byte(${COMMA});
      if (${failsToWriteCode(item, js`item`)}) ${locateIssues(js`index`)}
    }`)}
  run.close(start, ${LIST});
}`;

function closureWriter({ toArray, checkMax, checkMin }: ListRules, plan: DumpPlan, write: WriteItem): Writer {
  return (value, out) => {
    const items = Array.isArray(value) ? value : toArray(value, out);
    if (items === FAILED || checkMax?.(items.length, out) || checkMin?.(items.length, out)) return FAILED;
    return writeItems(items, out, plan, write);
  };
}

export function listWriter({ node }: Field, options: WithAliasList<LengthOptions>, plan: DumpPlan): Writer {
  const rules = listRules(options, false);
  const itemPlan = planAtIndex(plan);
  if (!itemPlan || selectsByIndex(plan)) {
    return closureWriter(rules, plan, (item, out, inner) => writerOf(node, inner)(item, out));
  }
  const write = writerOf(node, itemPlan);
  // `write` has the selection built in, so the loop needs no plan of its own.
  return generate<Writer>(() => writerCode(rules, { write, leaf: node.leaf })) ?? closureWriter(rules, WHOLE, write);
}

/** The schema of a list's items or a record's values, which dump options may write in several ways. */
export function describeItems(item: Field, plans: readonly DumpPlan[], describer: Describer): JsonSchema {
  const schemas = plans.map((plan) => describer.field(item, plan));
  return schemas.length > 1 ? { anyOf: schemas } : (schemas[0] ?? describer.field(item));
}

export function describeList(item: Field, options: WithAliasList<LengthOptions>, describer: Describer): JsonSchema {
  const { plans, omitsSome } = plansWithin(describer.plan, "list");
  const items = describeItems(item, plans, describer);
  const isUpload = describer.direction === "input" && items.type === "string" && unwrap(item.node).shape === "file";
  return {
    type: "array",
    items: isUpload ? asUploads(items) : items,
    minItems: omitsSome ? undefined : options.minLength,
    maxItems: options.maxLength,
  };
}

/**
 * A list of one kind of item.
 *
 * @example
 * t.array(t.int(), { maxLength: 10 }).parse(["1", 2]); // [1, 2]
 */
export function array<S extends AnySchema>(
  schema: S,
  options: WithAliasList<LengthOptions> = {},
): Schema<Infer<S>[], readonly Input<S>[]> {
  checkSchemaOptions("array", options, "minLength maxLength");
  const item = innerFieldOf(schema, "The item of t.array");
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
