import { parserOf } from "../../compiler/compile.js";
import { needsExactNumbers } from "../../compiler/graph.js";
import type { Mode, Node, Parser } from "../../compiler/node.js";
import { FAILED, type Failed, type Run } from "../../compiler/run.js";
import { wrapper } from "../../compiler/wrapper.js";
import { Invalid, invalidOptions, issueType, ValidationError } from "../../issues.js";
import { toJsonValue } from "../../json/dump.js";
import { rounded } from "../../json/read.js";
import { isThenable } from "../../values.js";

export const VALUE_ERROR = issueType<{ error: string }>("value_error", ({ error }) => `Value error, ${error}`);

export const runsValidators = (mode: Mode): boolean => mode.source !== "decoded";

export type Validator = (value: never, ...rest: never[]) => unknown;

/** An entry of a validator's `ctx` as JSON data, since issues are sent to clients. */
function sendable(value: unknown): unknown {
  if (typeof value === "bigint" && !Number.isSafeInteger(Number(value))) return `${value}`;
  try {
    return rounded(toJsonValue(value));
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    return typeof value === "number" ? `${value}` : null;
  }
}

function reject(error: Invalid, input: unknown, run: Run): Failed {
  const { message } = error;
  const { type, ctx: given } = invalidOptions.get(error) ?? {};
  if (type === undefined && given === undefined) return run.fail(VALUE_ERROR, input, { error: message });
  const ctx = given && Object.fromEntries(Object.entries(given).map(([key, value]) => [key, sendable(value)]));
  if (type !== undefined) return run.fail({ type, message, isFromValidator: true }, input, ctx as object);
  const valueError = { ...VALUE_ERROR, message: `Value error, ${message}`, isFromValidator: true };
  return run.fail(valueError, input, { error: message, ...ctx });
}

/** Calls a user's validator on `value`, any `earlier` fields and the context. A thrown `Invalid` becomes an issue that echoes `input`. */
export function attempt(input: unknown, run: Run, validator: Validator, value: unknown, earlier?: unknown): unknown {
  let result: unknown;
  if (typeof value === "object" || earlier !== undefined) run.contentNumbers = undefined;
  try {
    const context = run.context as never;
    result =
      earlier === undefined ? validator(value as never, context) : validator(value as never, earlier as never, context);
  } catch (error) {
    if (error instanceof Invalid) return reject(error, input, run);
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
