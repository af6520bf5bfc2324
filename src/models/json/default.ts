import { writerOf } from "../compiler/compile.js";
import type { DumpPlan } from "../compiler/dump-plan.js";
import type { Node, Writer } from "../compiler/node.js";
import { FAILED } from "../compiler/run.js";
import { writeAny } from "./write.js";

/** Writes a default, which need not meet its field's limits, nor even be of its kind. */
export function defaultWriter(node: Node, plan: DumpPlan): Writer {
  return (value, out) => {
    const { skipsLimits, at } = out;
    const mark = out.rawIssues.length;
    out.skipsLimits = true;
    const result = writerOf(node, plan)(value, out);
    out.skipsLimits = skipsLimits;
    if (result !== FAILED) return result;
    out.rawIssues.length = mark;
    out.at = at;
    return writeAny(value, out, plan);
  };
}
