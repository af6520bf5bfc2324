import { type Code, js } from "./code.js";
import { writerOf } from "./compile.js";
import type { DumpPlan } from "./dump-plan.js";
import type { Node } from "./node.js";
import { FAILED } from "./run.js";

/**
 * The frame that generated parsers and writers share: one level deeper while `steps` run, and `FAILED` if one failed.
 * Generated functions are `(input, run)`; a writer's run is its `Output`.
 */
export const nested = (steps: Code): Code => js`
  if (run.depth >= run.maxDepth) return run.tooDeep();
  run.depth++;
  const clean = run.rawIssues.length;
  let mark = clean;
  steps: { ${steps} }
  run.depth--;
  if (mark !== clean) return ${FAILED};`;

/** Inside `nested`: prepends `key` to a child's issues, and stops at the limit on issues. */
export const locateIssues = (key: Code | string): Code =>
  js`if ((mark = run.locate(mark, ${key})) >= run.stopAt) break steps;`;

/** An expression that writes the variable `value`, and is true if that failed. */
export function failsToWrite(node: Node, plan: DumpPlan, value: Code): Code {
  if (!node.leaf) return js`${writerOf(node, plan)}(${value}, run) === ${FAILED}`;
  // Calling the two halves from here gives each a call site of its own, which V8 can inline.
  return js`((${value} = ${node.leaf.check}(${value}, run)) === ${FAILED} || (${node.leaf.write}(${value}, run), false))`;
}

const encoder = new TextEncoder();

/** Statements that write constant JSON text, four bytes at a time. */
export function writeConstant(json: string): Code {
  const bytes = encoder.encode(json);
  const padded = new Uint8Array(Math.ceil(bytes.length / 4) * 4);
  padded.set(bytes);
  const view = new DataView(padded.buffer);
  const stores = Array.from({ length: padded.length / 4 }, (_, word) => {
    return js`view.setInt32(at + ${word * 4}, ${view.getInt32(word * 4, true)}, true);`;
  });
  return js`{ const at = run.reserve(${padded.length}), view = run.view; ${stores} run.at = at + ${bytes.length}; }`;
}
