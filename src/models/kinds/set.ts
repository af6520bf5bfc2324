import { modeOf, withStrict } from "../compiler/compile.js";
import { fieldParser } from "../compiler/defaults.js";
import type { Field, Mode, Node, Parser, Writer } from "../compiler/node.js";
import type { Plan } from "../compiler/plan.js";
import { FAILED, type Failed, type Run } from "../compiler/run.js";
import { fault } from "../issues.js";
import { fieldOf, schemaOf } from "../schema.js";
import { Secret } from "../secret.js";
import type { AnySchema, Infer, Input, LengthOptions, Schema } from "../types.js";
import { type Entries, fieldOfInstance, isPlainObject } from "../values.js";
import { describeList, listWriter } from "./array.js";
import { tooLong, wrongLength } from "./length.js";
import { takesWireForm, wireExactness } from "./scalar.js";

const SET_TYPE = fault("set_type", "Input should be a valid set");

/** Gives equal data the same number, so that a set can drop repeated objects without comparing each pair. */
class Numbering {
  private readonly byIdentity = new Map<unknown, number>();
  private readonly byContent = new Map<string, number>();

  constructor(private readonly run: Run) {}

  of(value: unknown, depth = 0): number | Failed {
    const known = this.byIdentity.get(value);
    if (known !== undefined) return known;
    if (depth > this.run.maxDepth) return this.run.tooDeep();
    const content = this.contentOf(value, depth);
    if (content === FAILED) return FAILED;
    const number = (content === undefined ? undefined : this.byContent.get(content)) ?? this.byIdentity.size;
    if (content !== undefined) this.byContent.set(content, number);
    this.byIdentity.set(value, number);
    return number;
  }

  /** Undefined for what equals only itself: a primitive, or an instance of a class that is not a model. */
  private contentOf(value: unknown, depth: number): string | undefined | Failed {
    if (typeof value !== "object" || value === null) return undefined;
    if (value instanceof Date) return `date ${value.getTime()}`;
    if (value instanceof Uint8Array) return `bytes ${value}`;
    if (value instanceof Secret) return `secret ${value.reveal()}`;
    const isList = Array.isArray(value) || value instanceof Set;
    if (!isList && !isPlainObject(value) && !fieldOfInstance(value)) return undefined;
    const keys = isList ? undefined : Object.keys(value).sort();
    const numbers: number[] = [];
    for (const part of keys?.map((key) => (value as Entries)[key]) ?? (value as unknown[])) {
      const number = this.of(part, depth + 1);
      if (number === FAILED) return FAILED;
      numbers.push(number);
    }
    if (value instanceof Set) return `set ${numbers.sort()}`;
    return keys ? `${String(this.of(fieldOfInstance(value)))} ${JSON.stringify(keys)} ${numbers}` : `${numbers}`;
  }
}

function setParser(parseItem: Parser, options: LengthOptions, mode: Mode): Parser<Set<unknown>> {
  return (input, run) => {
    const maxLength = run.waivesLimits ? Infinity : (options.maxLength ?? Infinity);
    const isList = Array.isArray(input);
    if (isList ? !takesWireForm(mode) : !(input instanceof Set)) return run.fail(SET_TYPE, input);
    if (run.depth >= run.maxDepth) return run.tooDeep();
    if (isList) run.floor(wireExactness(mode));
    const items = new Set<unknown>();
    let objects: { numbering: Numbering; seen: Set<number> } | undefined;
    const isNew = (item: unknown) => {
      if (typeof item !== "object" || item === null) return true;
      objects ??= { numbering: new Numbering(run), seen: new Set() };
      const number = objects.numbering.of(item);
      return number === FAILED ? FAILED : objects.seen.size < objects.seen.add(number).size;
    };
    const clean = run.findings.length;
    let mark = clean;
    let index = 0;
    run.depth++;
    for (const raw of input as Iterable<unknown>) {
      const item = parseItem(raw, run);
      const adds = item === FAILED ? FAILED : isNew(item);
      if (adds === FAILED) mark = run.locate(mark, index);
      else if (adds) items.add(item);
      if (mark >= run.stopAt || items.size > maxLength) break;
      index++;
    }
    run.depth--;
    if (items.size > maxLength) {
      run.findings.length = clean;
      return tooLong(run, "Set", maxLength, null);
    }
    return mark === clean ? (wrongLength(run, "Set", items.size, options) ?? items) : FAILED;
  };
}

function setWriter(item: Field, options: LengthOptions, plan: Plan): Writer {
  // Scalars are converted first, as `1` and `"1"` may be one item.
  const distinct = setParser(item.node.leaf?.check ?? ((value) => value), options, modeOf("decoded"));
  const write = listWriter(item, {}, plan);
  return (value, out) => {
    const items = distinct(value, out);
    return items === FAILED ? FAILED : write([...items], out);
  };
}

/** A `Set`, which is a list in JSON. Items that hold the same data count once, be they dates, lists or models. */
export function set<S extends AnySchema>(
  schema: S,
  options: LengthOptions = {},
): Schema<Set<Infer<S>>, ReadonlySet<Input<S>> | readonly Input<S>[]> {
  const item = fieldOf(schema, "The item of t.set");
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
