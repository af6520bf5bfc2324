import { modeOf, parserOf, writerOf } from "../../compiler/compile.js";
import { fieldParser } from "../../compiler/defaults.js";
import { type DumpPlan, planAt, plansWithin, selects, WHOLE } from "../../compiler/dump-plan.js";
import type { Field, Mode, Node, Parser, Writer } from "../../compiler/node.js";
import { COLON, COMMA, OBJECT, QUOTE } from "../../compiler/output.js";
import { FAILED, type Failed, LAX, type Run } from "../../compiler/run.js";
import { wrongLength } from "../../constraints/length.js";
import { checkSchemaOptions } from "../../options.js";
import { innerFieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, JsonSchema, LengthOptions, Schema, Typed, WithAliasList } from "../../types.js";
import { type Entries, hasScalarKeys, isPlainObject, setOwn } from "../../values.js";
import { describeItems } from "./array.js";
import { DICT_TYPE } from "./object/members.js";

/** A record's type. With a fixed set of keys, each may be absent. */
export type RecordOf<K, V> = string extends K
  ? Record<string, V>
  : number extends K
    ? Record<number, V>
    : Partial<Record<K & PropertyKey, V>>;

/** Visits each entry one level down. `visit` puts the key in the location of its own issues. */
function eachEntry(input: unknown, run: Run, visit: (key: string, value: unknown) => void): Failed | undefined {
  const isMap = input instanceof Map;
  if (isMap ? !hasScalarKeys(input) : !isPlainObject(input)) return run.fail(DICT_TYPE, input);
  if (run.depth >= run.maxDepth) return run.tooDeep();
  if (isMap) run.floor(LAX);
  run.depth++;
  const clean = run.rawIssues.length;
  for (const key of isMap ? input.keys() : Object.keys(input as Entries)) {
    const value = isMap ? input.get(key) : (input as Entries)[key];
    if (value !== undefined) visit(String(key), value);
    if (run.rawIssues.length >= run.stopAt) break;
  }
  run.depth--;
  return run.rawIssues.length === clean ? undefined : FAILED;
}

function parseKey(parse: Parser, key: string, run: Run): unknown {
  const mark = run.rawIssues.length;
  const parsed = parse(key, run);
  if (parsed === FAILED) {
    run.locate(mark, "[key]");
    run.locate(mark, key);
  }
  return parsed;
}

/** An object holds a decoded key of 7 as `"7"`, so a key that fails as it is gets a second try as a number. */
function orAsNumber<R extends Run>(step: (key: unknown, run: R) => unknown) {
  return (key: unknown, run: R) => {
    const { exactness } = run;
    const mark = run.rawIssues.length;
    let result = step(key, run);
    if (result === FAILED && `${Number(key)}` === key) {
      run.rawIssues.length = mark;
      result = step(Number(key), run);
    }
    // A key has no other form than text, so converting it says nothing of which member of a union this is.
    run.exactness = exactness;
    return result;
  };
}

/** On the wire keys are always strings, so they are read as text is. */
function keyParser({ node }: Field, mode: Mode): Parser {
  const isDecoded = mode.source === "decoded" || mode.source === "code";
  return isDecoded
    ? orAsNumber(parserOf(node, mode))
    : parserOf(node, modeOf("text", mode.strict, false, mode.strings));
}

function recordParser(key: Field, value: Field, options: WithAliasList<LengthOptions>, mode: Mode): Parser {
  const parseKeys = keyParser(key, mode);
  const parseValue = fieldParser(value, mode);
  return (input, run) => {
    const record: Entries = {};
    const failed = eachEntry(input, run, (rawKey, rawValue) => {
      const name = parseKey(parseKeys, rawKey, run);
      // Its text would depend on the time zone, or be the same for every key.
      if (typeof name === "object" && name !== null)
        throw new TypeError("The key of t.record must be a string or a number. For a day, use t.date.");
      const mark = run.rawIssues.length;
      const item = parseValue(rawValue, run);
      if (item === FAILED) run.locate(mark, rawKey);
      else if (name !== FAILED) setOwn(record, `${name}`, item);
    });
    const isCounted = options.minLength !== undefined || options.maxLength !== undefined;
    return (
      failed ?? (isCounted ? wrongLength(run, "Dictionary", Object.keys(record).length, options) : undefined) ?? record
    );
  };
}

function recordWriter(key: Field, value: Field, options: WithAliasList<LengthOptions>, plan: DumpPlan): Writer {
  const writeKey = orAsNumber(writerOf(key.node, WHOLE));
  const writeWhole = writerOf(value.node, planAt(plan) ?? plan);
  return (input, out) => {
    const start = out.at;
    let count = 0;
    const failed = eachEntry(input, out, (name, item) => {
      count++;
      const inner = planAt(plan, name);
      if (!inner) return;
      out.byte(COMMA);
      const at = out.at;
      if (parseKey(writeKey as Parser, name, out) !== FAILED && out.bytes[at] !== QUOTE) {
        // A number or a boolean: in a key it needs quotes.
        const spelled = String.fromCharCode(...out.bytes.subarray(at, out.at));
        out.at = at;
        out.string(spelled);
      }
      out.byte(COLON);
      const mark = out.rawIssues.length;
      if ((selects(plan) ? writerOf(value.node, inner) : writeWhole)(item, out) === FAILED) out.locate(mark, name);
    });
    return failed ?? wrongLength(out, "Dictionary", count, options) ?? out.close(start, OBJECT);
  };
}

/** The constraints on a string key. Other kinds of key have no JSON Schema, since keys are strings there. */
function describeKeys({ type, ...constraints }: JsonSchema): JsonSchema | undefined {
  return type === "string" && Object.values(constraints).some((value) => value !== undefined) ? constraints : undefined;
}

/**
 * An object whose keys are data. It also accepts a `Map`.
 *
 * @example
 * t.record(t.string(), t.int()).parse({ tea: "2" }); // { tea: 2 }
 */
export function record<K extends Typed<string | number>, V extends AnySchema>(
  keySchema: K,
  valueSchema: V,
  options: WithAliasList<LengthOptions> = {},
): Schema<RecordOf<Infer<K>, Infer<V>>, Readonly<RecordOf<Infer<K>, Input<V>>> | ReadonlyMap<Infer<K>, Input<V>>> {
  checkSchemaOptions("record", options, "minLength maxLength");
  const key = innerFieldOf(keySchema, "The key of t.record");
  const value = innerFieldOf(valueSchema, "The value of t.record(key, value)");
  const node: Node = {
    shape: "record",
    item: value.node,
    label: () => `dict[${key.node.label()},${value.node.label()}]`,
    children: () => [key.node, value.node],
    parser: (mode) => recordParser(key, value, options, mode),
    writer: (plan) => recordWriter(key, value, options, plan),
    describe(describer) {
      const { plans, omitsSome } = plansWithin(describer.plan, "record");
      return {
        type: "object",
        additionalProperties: describeItems(value, plans, describer),
        propertyNames: describeKeys(describer.node(key.node)),
        minProperties: omitsSome ? undefined : options.minLength,
        maxProperties: options.maxLength,
      };
    },
  };
  return schemaOf({ node, meta: options });
}
