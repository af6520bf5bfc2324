import { build, type Code, js, ref } from "../../../compiler/code.js";
import { modeOf, parserOf } from "../../../compiler/compile.js";
import { defaultOf } from "../../../compiler/defaults.js";
import { type DumpPlan, planAt, planOf } from "../../../compiler/dump-plan.js";
import { alternatives } from "../../../compiler/graph.js";
import type { Field, Member, Node, Parser, Writer } from "../../../compiler/node.js";
import { OBJECT, type Output } from "../../../compiler/output.js";
import { FAILED, LAX, rechecking } from "../../../compiler/run.js";
import { failsToWrite, locateIssues, nested, writeConstant } from "../../../compiler/structure.js";
import { MISSING } from "../../../issues.js";
import { defaultWriter } from "../../../json/default.js";
import { appendEntries } from "../../../json/write.js";
import { equal } from "../../../values.js";
import { isSet } from "./instance.js";
import { keysOf, read, requireFields, reservedKeys, type Shape } from "./members.js";
import { extrasSource } from "./parser.js";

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

function memberStep(member: Member, keys: readonly string[], plan: DumpPlan): Code | undefined {
  const { name, field } = member;
  const inner = planAt(plan, name);
  if (!inner) return undefined;
  const fallback = defaultOf(field);
  const retry = defaultRetry(field, inner);
  const skipsDefault = plan.excludeUnset || plan.excludeDefaults;
  let whenAbsent = js`run.fail(${ref(MISSING)}, null); ${locateIssues(name)} break member;`;
  if (field.optional || (fallback && skipsDefault)) whenAbsent = js`break member;`;
  else if (fallback) whenAbsent = js`value = ${fallback.peek}();`;
  return js`member: {
    ${read(js`value`, keys)}
    if (value === undefined) { ${whenAbsent} } else count++;
    ${plan.excludeNull && js`if (value === null) break member;`}
    ${fallback && (plan.excludeUnset || (plan.excludeDefaults && fallback.isOpaque)) && js`if (!${isSet}(input, ${name}, value)) break member;`}
    ${fallback && plan.excludeDefaults && js`if (${equal}(value, ${fallback.peek}())) break member;`}
    ${writeConstant(`,${JSON.stringify(plan.byAlias ? member.outputKey : name)}:`)}
    ${retry && js`const given = value, at = run.at;`}
    if (${failsToWrite(field.node, inner, js`value`)} ${retry && js`&& !${retry}(given, run, mark, at)`}) ${locateIssues(name)}
  }`;
}

const WITHOUT_NULL = planOf({ excludeNull: true });

/** A tag that is left out still says which member of a union a value is. A trial's bytes are dropped. */
function trialStep(member: Member, keys: readonly string[], plan: DumpPlan): Code | false {
  const { name, field } = member;
  if (planAt(plan, name) || alternatives(field.node).some(({ choices }) => !choices)) return false;
  const step = memberStep({ ...member, field: { ...field, optional: true } }, keys, WITHOUT_NULL);
  return js`if (run.trials !== 0) { ${step} }`;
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

export function objectWriter(shape: Shape, node: Node, plan: DumpPlan): Writer {
  const { members, computed, type } = shape;
  // A getter needs an instance to run on.
  const needsInstance = computed.some(({ name }) => planAt(plan, name));
  return build(js`function writeObject(input, run) {
    ${requireFields(shape)}
    ${type && js`const isInstance = run.trials !== 0 && input instanceof ${ref(type)};`}
    ${
      needsInstance &&
      js`if (!(input instanceof ${ref(type)}) && (input = ${instanceMaker(node)}(input, run)) === ${FAILED}) return input;`
    }
    const start = run.at;
    let value, count = 0;
    ${nested(js`
      ${members.map((member) => memberStep(member, keysOf(member, "decoded"), plan))}
      ${members.map((member) => trialStep(member, keysOf(member, "decoded"), plan))}
      ${shape.extra === "allow" && js`${extrasStep(shape, plan)}(input, run); mark = run.rawIssues.length;`}
      ${needsInstance && js`if (mark !== clean) break steps;`}
      ${computed.map((member) => memberStep(member, [member.name], plan))}`)}
    if (run.trials !== 0) {
      run.countFields(count ${type && js`+ (isInstance ? ${OWN_CLASS} : 0)`});
      ${shape.extra === "forbid" && js`if (Object.keys(input).length > count) run.floor(${LAX});`}
    }
    run.close(start, ${OBJECT});
  }`);
}
