import { writerOf } from "../compiler/compile.js";
import type { Plan } from "../compiler/dump-plan.js";
import type { Node, Writer } from "../compiler/node.js";
import { FAILED } from "../compiler/run.js";
import { writeAny } from "./write.js";

/** Writes a default, which need not meet its field's limits, nor even be of its kind. */
export function defaultWriter(node: Node, plan: Plan): Writer {
  return (value, out) => {
    const { waivesLimits, at } = out;
    const mark = out.findings.length;
    out.waivesLimits = true;
    const result = writerOf(node, plan)(value, out);
    out.waivesLimits = waivesLimits;
    if (result !== FAILED) return result;
    out.findings.length = mark;
    out.at = at;
    return writeAny(value, out, plan);
  };
}
