import type { StringRules } from "../types.js";
import type { DumpPlan } from "./dump-plan.js";
import { holds, mayBeSecret } from "./graph.js";
import type { InputSource, Mode, Node, Parser, Writer } from "./node.js";
import { FAILED, type Run } from "./run.js";

const modes = new Map<string, Mode>();

/** The one `Mode` object for these settings, so that it can key a cache. */
export function modeOf(source: InputSource, strict = false, readsRows = false, strings?: StringRules): Mode {
  const key = `${source} ${strict} ${readsRows} ${JSON.stringify(strings)}`;
  if (!modes.has(key)) modes.set(key, { source, strict, readsRows, strings });
  return modes.get(key) as Mode;
}

/** The mode for a node that has a `strict` option of its own. That is a rule for input, so a dump is never strict. */
export const withStrict = ({ source, strict: inherited, readsRows, strings }: Mode, strict = inherited): Mode =>
  modeOf(source, strict && source !== "decoded", readsRows, strings);

/** The mode inside a model, whose `strings` option replaces that of any model around it. It too is a rule for input. */
export const withStrings = ({ source, strict, readsRows }: Mode, strings: StringRules | undefined): Mode =>
  modeOf(source, strict, readsRows, source === "decoded" ? undefined : strings);

/** Dump options may come from a client, so a node keeps only so many compiled functions. */
const MAX_CACHED = 64;
const compiled = new WeakMap<Node, Map<unknown, unknown>>();

function once<R extends Run, T>(node: Node, key: unknown, make: () => (input: unknown, run: R) => T) {
  let cache = compiled.get(node);
  if (!cache) {
    cache = new Map();
    compiled.set(node, cache);
  }
  if (!cache.has(key)) {
    const made = make();
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, hidingSecrets(node, made));
  }
  return cache.get(key) as (input: unknown, run: R) => T;
}

/** Text in the place of a structure, such as JSON that was encoded twice, may hold that structure's secrets. */
function hidingSecrets<R extends Run, T>(node: Node, step: (input: unknown, run: R) => T) {
  if (mayBeSecret(node)) return masked(step);
  if (!holds(node, ({ isSecret }) => isSecret)) return step;
  const quiet = masked(step);
  return (input: unknown, run: R) => (typeof input === "string" ? quiet : step)(input, run);
}

/** Keeps the input out of the issues of `step`. */
export function masked<R extends Run, A extends unknown[], T>(step: (input: unknown, run: R, ...rest: A) => T) {
  return (input: unknown, run: R, ...rest: A): T => {
    const mark = run.rawIssues.length;
    const result = step(input, run, ...rest);
    if (result === FAILED) run.mask(mark);
    return result;
  };
}

export const parserOf = (node: Node, mode: Mode): Parser => once(node, mode, () => node.parser(mode));

export const writerOf = (node: Node, plan: DumpPlan): Writer => once(node, plan.key, () => node.writer(plan));
