import { modeOf, withStrict } from "../../compiler/compile.js";
import { fieldParser } from "../../compiler/defaults.js";
import type { DumpPlan } from "../../compiler/dump-plan.js";
import type { Field, Mode, Node, Parser, Writer } from "../../compiler/node.js";
import { FAILED } from "../../compiler/run.js";
import { acceptsWireForm, wireExactness } from "../../compiler/scalar.js";
import { tooLong, wrongLength } from "../../constraints/length.js";
import { UniqueItems } from "../../constraints/uniqueness.js";
import { issueType } from "../../issues.js";
import { checkSchemaOptions } from "../../options.js";
import { innerFieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, LengthOptions, Schema, WithAliasList } from "../../types.js";
import { describeList, listWriter } from "./array.js";

const SET_TYPE = issueType("set_type", "Input should be a valid set");

function setParser(parseItem: Parser, options: WithAliasList<LengthOptions>, mode: Mode): Parser<Set<unknown>> {
  return (input, run) => {
    const maxLength = run.skipsLimits ? Infinity : (options.maxLength ?? Infinity);
    const isList = Array.isArray(input);
    if (isList ? !acceptsWireForm(mode) : !(input instanceof Set)) return run.fail(SET_TYPE, input);
    if (run.depth >= run.maxDepth) return run.tooDeep();
    if (isList) run.floor(wireExactness(mode));
    const items = new Set<unknown>();
    const distinct = new UniqueItems(run);
    const clean = run.rawIssues.length;
    let mark = clean;
    let index = 0;
    run.depth++;
    for (const raw of input as Iterable<unknown>) {
      const item = parseItem(raw, run);
      const adds = item === FAILED ? FAILED : distinct.admits(item, items);
      if (adds === FAILED) mark = run.locate(mark, index);
      else if (adds) items.add(item);
      if (mark >= run.stopAt || items.size > maxLength) break;
      index++;
    }
    run.depth--;
    if (items.size > maxLength) {
      run.rawIssues.length = clean;
      return tooLong(run, "Set", maxLength, null);
    }
    return mark === clean ? (wrongLength(run, "Set", items.size, options) ?? items) : FAILED;
  };
}

function setWriter(item: Field, options: WithAliasList<LengthOptions>, plan: DumpPlan): Writer {
  // Scalars are converted first, as `1` and `"1"` may be one item.
  const toSet = setParser(item.node.leaf?.check ?? ((value) => value), options, modeOf("decoded"));
  const write = listWriter(item, {}, plan);
  return (value, out) => {
    const items = toSet(value, out);
    return items === FAILED ? FAILED : write([...items], out);
  };
}

/**
 * A `Set`, which is a list in JSON. Items that hold the same data count once, be they dates, lists or models.
 *
 * @example
 * t.set(t.string()).parse(["tea", "tea"]).size; // 1
 */
export function set<S extends AnySchema>(
  schema: S,
  options: WithAliasList<LengthOptions> = {},
): Schema<Set<Infer<S>>, ReadonlySet<Input<S>> | readonly Input<S>[]> {
  checkSchemaOptions("set", options, "minLength maxLength");
  const item = innerFieldOf(schema, "The item of t.set");
  const node: Node = {
    shape: "list",
    item: item.node,
    label: () => `set[${item.node.label()}]`,
    children: () => [item.node],
    parser: (mode) => setParser(fieldParser(item, mode), options, withStrict(mode, options.strict)),
    writer: (plan) => setWriter(item, options, plan),
    describe: (describer) => ({
      ...describeList(item, options, describer),
      // Objects that differ may be written alike, once fields are filtered out or masked.
      uniqueItems: describer.direction === "input" || item.node.leaf !== undefined || undefined,
    }),
  };
  return schemaOf({ node, meta: options });
}
