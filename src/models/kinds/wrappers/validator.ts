import { parserOf } from "../../compiler/compile.js";
import { needsExactNumbers } from "../../compiler/graph.js";
import type { Mode, Node, Parser } from "../../compiler/node.js";
import { FAILED, type Run } from "../../compiler/run.js";
import { wrapper } from "../../compiler/wrapper.js";
import { Invalid, issueType } from "../../issues.js";
import { rounded } from "../../json/read.js";
import { isThenable } from "../../values.js";

export const VALUE_ERROR = issueType<{ error: string }>("value_error", ({ error }) => `Value error, ${error}`);

export const runsValidators = (mode: Mode): boolean => mode.source !== "decoded";

export type Validator = (value: never, earlier: never) => unknown;

/** Calls a user's validator on `value`. A thrown `Invalid` becomes an issue that echoes `input`. */
export function attempt(input: unknown, run: Run, validator: Validator, value: unknown, earlier?: unknown): unknown {
  let result: unknown;
  if (typeof value === "object" || earlier !== undefined) run.contentNumbers = undefined;
  try {
    result = validator(value as never, earlier as never);
  } catch (error) {
    if (error instanceof Invalid) return run.fail(VALUE_ERROR, input, { error: error.message });
    throw error;
  }
  return isThenable(result) ? run.returnedPromise(result) : result;
}

/** Runs `change` ahead of `parse`, which is a parser of `node`. */
export function changingFirst(change: Validator, parse: Parser, node: Node): Parser {
  return (input, run) => {
    const raw = run.hasExactNumbers && !needsExactNumbers(node) ? rounded(input) : input;
    const changed = attempt(input, run, change, raw);
    return changed === FAILED ? FAILED : parse(changed, run);
  };
}

function validated(inner: Node, extend: (parse: Parser) => Parser, traits?: Partial<Node>): Node {
  return wrapper(() => inner, {
    ...traits,
    leaf: inner.leaf,
    parser: (mode) => (runsValidators(mode) ? extend(parserOf(inner, mode)) : parserOf(inner, mode)),
  });
}

export const before = (inner: Node, change: Validator): Node =>
  validated(inner, (parse) => changingFirst(change, parse, inner), { hasBefore: true });

export const after = (inner: Node, change: Validator): Node =>
  validated(
    inner,
    (parse) => (input, run) => {
      const value = parse(input, run);
      return value === FAILED ? FAILED : attempt(input, run, change, value);
    },
    { isTransformed: true },
  );

export const check = (inner: Node, test: Validator, message: string): Node =>
  validated(inner, (parse) => (input, run) => {
    const value = parse(input, run);
    const passed = value === FAILED ? FAILED : attempt(input, run, test, value);
    if (passed === FAILED) return FAILED;
    return passed ? value : run.fail(VALUE_ERROR, input, { error: message });
  });
