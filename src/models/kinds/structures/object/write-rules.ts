// The rules for writing an object, as ordinary functions. `writer.ts` calls them from generated code or from a loop.
import { modeOf, parserOf, writerOf } from "../../../compiler/compile.js";
import { type Default, defaultOf } from "../../../compiler/defaults.js";
import { type DumpPlan, planAt, planOf } from "../../../compiler/dump-plan.js";
import { alternatives } from "../../../compiler/graph.js";
import type { Field, Member, Node, Parser } from "../../../compiler/node.js";
import type { Output } from "../../../compiler/output.js";
import { FAILED, LAX, rechecking } from "../../../compiler/run.js";
import { type ChildWriter, type Constant, encodeConstant } from "../../../compiler/structure.js";
import { defaultWriter } from "../../../json/default.js";
import { appendEntries } from "../../../json/write.js";
import { equal } from "../../../values.js";
import { isSet } from "./instance.js";
import { isExcluded, keysOf, reservedKeys, type Shape, writtenKey } from "./members.js";
import { extrasSource, failMissing } from "./parse-rules.js";

/** How one field is written. A rule that does not apply is undefined, and then costs nothing. */
export interface FieldRules extends ChildWriter {
  readonly name: string;
  /** The value's keys to try, in order. */
  readonly keys: readonly string[];
  /** Whether it is written only while a union tries its members. */
  readonly isTrialOnly: boolean;
  /** The default, or `FAILED`, for a field that the value lacks. Without this rule, such a field is left out. */
  readonly whenAbsent: ((out: Output) => unknown) | undefined;
  /** Whether the dump options leave this value out. */
  readonly omits: ((value: unknown, owner: object) => boolean) | undefined;
  /** `,"key":` */
  readonly prefix: Constant;
  /** A second attempt at a value that failed, from issue number `mark` and byte `at`. True if it was written. */
  readonly retry: ((value: unknown, out: Output, mark: number, at: number) => boolean) | undefined;
}

export interface WriteRules {
  readonly shape: Shape;
  /** Makes an instance of a value that is not one, where computed fields need it. */
  readonly toInstance: Parser | undefined;
  readonly fields: readonly FieldRules[];
  readonly extras: ((input: object, out: Output) => void) | undefined;
  /** Written last, and only if everything else was valid. */
  readonly computed: readonly FieldRules[];
  /** Tells a union how well `given` matched. `input` is what `toInstance` made of it, and had `count` fields. */
  readonly score: (out: Output, given: object, input: object, count: number) => void;
}

/** A default need not meet its field's constraints, so a value that failed them is written if it is the default. */
function defaultRetry(field: Field, plan: DumpPlan) {
  const fallback = defaultOf(field);
  if (!fallback || fallback.varies) return undefined;
  const write = defaultWriter(field.node, plan);
  return (value: unknown, out: Output, mark: number, at: number): boolean => {
    if (out.halted || !equal(value, fallback.peek())) return false;
    out.at = at;
    out.rawIssues.length = mark;
    return write(value, out) !== FAILED;
  };
}

const isNull = (value: unknown) => value === null;

function omission(name: string, fallback: Default | undefined, plan: DumpPlan): FieldRules["omits"] {
  const { excludeNull, excludeUnset, excludeDefaults } = plan;
  if (!fallback || !(excludeUnset || excludeDefaults)) return excludeNull ? isNull : undefined;
  const omitsUnset = excludeUnset || fallback.isOpaque === true;
  return (value, owner) =>
    (excludeNull && value === null) ||
    (omitsUnset && !isSet(owner, name, value)) ||
    (excludeDefaults && equal(value, fallback.peek()));
}

/** The rules of a field, or none where it is left out. */
function fieldRules(member: Member, keys: readonly string[], plan: DumpPlan, isTrialOnly = false): FieldRules[] {
  const { name, field } = member;
  const inner = planAt(plan, name);
  if (!inner || isExcluded(member)) return [];
  const fallback = defaultOf(field);
  const mayBeAbsent = field.optional || (fallback && (plan.excludeUnset || plan.excludeDefaults));
  return [
    {
      name,
      keys,
      isTrialOnly,
      whenAbsent: mayBeAbsent ? undefined : (fallback?.peek ?? failMissing),
      omits: omission(name, fallback, plan),
      prefix: encodeConstant(`,${JSON.stringify(writtenKey(member, plan))}:`),
      leaf: field.node.leaf,
      write: writerOf(field.node, inner),
      retry: defaultRetry(field, inner),
    },
  ];
}

const WITHOUT_NULL = planOf({ excludeNull: true });

/**
 * Rules for fields that are left out of the output, but count while a union tries its members: a tag, which names the
 * member, and an excluded field, without which a member that writes that field could win. A trial's bytes are dropped.
 */
function trialRules(member: Member, plan: DumpPlan): FieldRules[] {
  const { name, field } = member;
  const isTag = () => alternatives(field.node).every(({ choices }) => choices);
  if (!isExcluded(member) && (planAt(plan, name) || !isTag())) return [];
  const optional = { ...member, field: { ...field, meta: {}, optional: true } };
  const rules = fieldRules(optional, keysOf(member, "decoded"), WITHOUT_NULL, true);
  return isTag() ? rules : rules.map((rule) => ({ ...rule, leaf: undefined, write: () => undefined }));
}

function extrasStep(shape: Shape, plan: DumpPlan) {
  const reserved = reservedKeys(shape);
  return (input: object, out: Output) => {
    const source = extrasSource(input) ?? {};
    const keys = Object.keys(source).filter((key) => !reserved.has(key) && !(plan.excludeNull && source[key] === null));
    appendEntries(source, keys, out, plan);
  };
}

/** In a union, to be an instance of a member's class counts for more than any number of fields that fit. */
const OWN_CLASS = 2 ** 20;

/** Makes the instance that a computed field's getter runs on. Constraints are left to the writer, which exempts defaults. */
function instanceMaker(node: Node): Parser {
  const parse = parserOf(node, modeOf("decoded"));
  return (input, run) => {
    const mark = run.rawIssues.length;
    const instance = parse(input, run);
    if (instance !== FAILED || run.halted) return instance;
    const lenient = parse(input, rechecking());
    if (lenient !== FAILED) run.rawIssues.length = mark;
    return lenient;
  };
}

export function writeRules(shape: Shape, node: Node, plan: DumpPlan): WriteRules {
  const { members, type, extra } = shape;
  const computed = shape.computed.flatMap((member) => fieldRules(member, [member.name], plan));
  return {
    shape,
    toInstance: computed.length > 0 ? instanceMaker(node) : undefined,
    fields: [
      ...members.flatMap((member) => fieldRules(member, keysOf(member, "decoded"), plan)),
      ...members.flatMap((member) => trialRules(member, plan)),
    ],
    extras: extra === "allow" ? extrasStep(shape, plan) : undefined,
    computed,
    score(out, given, input, count) {
      out.countFields(count + (type && given instanceof type ? OWN_CLASS : 0));
      if (extra === "forbid" && Object.keys(input).length > count) out.floor(LAX);
    },
  };
}
