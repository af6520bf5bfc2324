import { type Code, js } from "./code.js";
import type { Node, Writer } from "./node.js";
import type { Output } from "./output.js";
import { FAILED } from "./run.js";
import { parseCode } from "./shortcut.js";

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

/** What writes a structure's field or item. */
export interface ChildWriter {
  readonly write: Writer;
  readonly leaf: Node["leaf"];
}

/** An expression that writes the variable `value`, and is true if that failed. */
export function failsToWriteCode({ write, leaf }: ChildWriter, value: Code): Code {
  if (!leaf) return js`${write}(${value}, run) === ${FAILED}`;
  // Calling the two halves from here gives each a call site of its own, which V8 can inline.
  return js`((${value} = ${parseCode(leaf.check, value)}) === ${FAILED} || (${leaf.write}(${value}, run), false))`;
}

export function failsToWrite({ write, leaf }: ChildWriter, value: unknown, out: Output): boolean {
  if (!leaf) return write(value, out) === FAILED;
  const checked = leaf.check(value, out);
  if (checked === FAILED) return true;
  leaf.write(checked as never, out);
  return false;
}

const encoder = new TextEncoder();

/** Constant JSON text, encoded so that it can be written four bytes at a time. */
export interface Constant {
  /** Little-endian, and padded with zeros. */
  readonly words: readonly number[];
  readonly byteLength: number;
}

export function encodeConstant(json: string): Constant {
  const bytes = encoder.encode(json);
  const padded = new Uint8Array(Math.ceil(bytes.length / 4) * 4);
  padded.set(bytes);
  const view = new DataView(padded.buffer);
  const words = Array.from({ length: padded.length / 4 }, (_, word) => view.getInt32(word * 4, true));
  return { words, byteLength: bytes.length };
}

export function writeConstant({ words, byteLength }: Constant, out: Output): void {
  const at = out.reserve(words.length * 4);
  const { view } = out;
  for (let index = 0; index < words.length; index++) view.setInt32(at + index * 4, words[index] as number, true);
  out.at = at + byteLength;
}

/** `writeConstant`, unrolled and with no call. */
export function writeConstantCode({ words, byteLength }: Constant): Code {
  const stores = words.map((word, index) => js`view.setInt32(at + ${index * 4}, ${word}, true);`);
  return js`{
    const at = run.at;
    if (at + ${words.length * 4} > run.capacity) run.grow(${words.length * 4});
    const view = run.view;
    ${stores}
    run.at = at + ${byteLength};
  }`;
}
