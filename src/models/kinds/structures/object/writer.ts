// Two ways to run the rules of `write-rules.ts`, step for step alike. A new rule goes there, not here.
import { type Code, generate, js, ref } from "../../../compiler/code.js";
import type { DumpPlan } from "../../../compiler/dump-plan.js";
import type { Node, Writer } from "../../../compiler/node.js";
import { OBJECT, type Output } from "../../../compiler/output.js";
import { FAILED } from "../../../compiler/run.js";
import {
  failsToWrite,
  failsToWriteCode,
  locateIssues,
  nested,
  writeConstant,
  writeConstantCode,
} from "../../../compiler/structure.js";
import { notAnObject, type Shape } from "./members.js";
import { isReadable, read, readCode, requireFieldsCode } from "./properties.js";
import { type FieldRules, type WriteRules, writeRules } from "./write-rules.js";

function fieldCode(field: FieldRules): Code {
  const { name, whenAbsent, omits, retry } = field;
  return js`${field.isTrialOnly && js`if (run.trials !== 0)`} field: {
    ${readCode(js`value`, field.keys)}
    if (value !== undefined) count++;
    else ${whenAbsent ? js`if ((value = ${whenAbsent}(run)) === ${FAILED}) { ${locateIssues(name)} break field; }` : js`break field;`}
    ${omits && js`if (${omits}(value, input)) break field;`}
    ${writeConstantCode(field.prefix)}
    ${retry && js`const unchecked = value, at = run.at;`}
    if (${failsToWriteCode(field, js`value`)} ${retry && js`&& !${retry}(unchecked, run, mark, at)`}) ${locateIssues(name)}
  }`;
}

function writerCode({ shape, toInstance, fields, extras, computed, score }: WriteRules): Code {
  return js`function writeObject(input, run) {
    ${requireFieldsCode(shape)}
    const given = input;
    ${toInstance && js`if (!(input instanceof ${ref(shape.type)}) && (input = ${toInstance}(input, run)) === ${FAILED}) return input;`}
    const start = run.at;
    let value, count = 0;
    ${nested(js`
      ${fields.map(fieldCode)}
      ${extras && js`${extras}(input, run); mark = run.rawIssues.length;`}
      ${computed.length > 0 && js`if (mark !== clean) break steps;`}
      ${computed.map(fieldCode)}`)}
    if (run.trials !== 0) ${score}(run, given, input, count);
    run.close(start, ${OBJECT});
  }`;
}

const STOPPED = -1;

/** Returns how many of the fields `input` has, or `STOPPED` at the limit on issues. */
function writeFields(fields: readonly FieldRules[], input: object, out: Output): number {
  let mark = out.rawIssues.length;
  let count = 0;
  for (let index = 0; index < fields.length; index++) {
    const field = fields[index] as FieldRules;
    if (field.isTrialOnly && out.trials === 0) continue;
    let value = read(input, field.keys);
    if (value !== undefined) count++;
    else if (field.whenAbsent) value = field.whenAbsent(out);
    else continue;
    if (value !== FAILED) {
      if (field.omits?.(value, input)) continue;
      writeConstant(field.prefix, out);
      const { at } = out;
      if (!failsToWrite(field, value, out) || field.retry?.(value, out, mark, at)) continue;
    }
    mark = out.locate(mark, field.name);
    if (mark >= out.stopAt) return STOPPED;
  }
  return count;
}

function closureWriter({ shape, toInstance, fields, extras, computed, score }: WriteRules): Writer {
  const { type } = shape;
  return (given, out) => {
    if (!isReadable(given, type)) return out.fail(notAnObject(shape), given);
    const instance = toInstance && type && !(given instanceof type) ? toInstance(given, out) : given;
    if (instance === FAILED) return FAILED;
    if (out.depth >= out.maxDepth) return out.tooDeep();
    out.depth++;
    const input = instance as object;
    const start = out.at;
    const clean = out.rawIssues.length;
    let count = writeFields(fields, input, out);
    if (count !== STOPPED) extras?.(input, out);
    if (computed.length > 0 && out.rawIssues.length === clean) count += writeFields(computed, input, out);
    out.depth--;
    if (out.rawIssues.length !== clean) return FAILED;
    if (out.trials !== 0) score(out, given, input, count);
    return out.close(start, OBJECT);
  };
}

export function objectWriter(shape: Shape, node: Node, plan: DumpPlan): Writer {
  const rules = writeRules(shape, node, plan);
  return generate<Writer>(() => writerCode(rules)) ?? closureWriter(rules);
}
