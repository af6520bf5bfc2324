import type { Parser } from "../compiler/node.js";
import { FAILED, type Failed, Run } from "../compiler/run.js";
import { issueType } from "../issues.js";
import type { BoundOptions, JsonSchema, WithAliasList } from "../types.js";

type Shown = string | number;

const GREATER_THAN = issueType<{ gt: Shown }>("greater_than", ({ gt }) => `Input should be greater than ${gt}`);
const GREATER_THAN_EQUAL = issueType<{ ge: Shown }>(
  "greater_than_equal",
  ({ ge }) => `Input should be greater than or equal to ${ge}`,
);
const LESS_THAN = issueType<{ lt: Shown }>("less_than", ({ lt }) => `Input should be less than ${lt}`);
const LESS_THAN_EQUAL = issueType<{ le: Shown }>(
  "less_than_equal",
  ({ le }) => `Input should be less than or equal to ${le}`,
);
export const MULTIPLE_OF = issueType<{ multiple_of: Shown }>(
  "multiple_of",
  ({ multiple_of }) => `Input should be a multiple of ${multiple_of}`,
);

/** Checks a converted value. `input` is what an issue echoes. */
export type Check<T> = (value: T, input: unknown, run: Run) => T | Failed;

/** The check for `gt`, `ge`, `lt` and `le`, in Pydantic's order; undefined where there is none to make. */
export function boundsCheck<T>(
  { gt, ge, lt, le }: WithAliasList<BoundOptions<T>>,
  compare: (value: T, bound: T) => number,
  show: (bound: T) => Shown,
): Check<T> | undefined {
  if ([gt, ge, lt, le].every((bound) => bound === undefined)) return undefined;
  return (value, input, run) => {
    if (le !== undefined && compare(value, le) > 0) return run.fail(LESS_THAN_EQUAL, input, { le: show(le) });
    if (lt !== undefined && compare(value, lt) >= 0) return run.fail(LESS_THAN, input, { lt: show(lt) });
    if (ge !== undefined && compare(value, ge) < 0) return run.fail(GREATER_THAN_EQUAL, input, { ge: show(ge) });
    if (gt !== undefined && compare(value, gt) <= 0) return run.fail(GREATER_THAN, input, { gt: show(gt) });
    return value;
  };
}

export function describeBounds<T>({
  gt,
  ge,
  lt,
  le,
  multipleOf,
}: WithAliasList<BoundOptions<T>> & { multipleOf?: T }): JsonSchema {
  const keywords = { exclusiveMinimum: gt, minimum: ge, exclusiveMaximum: lt, maximum: le, multipleOf };
  return Object.fromEntries(
    Object.entries(keywords).map(([key, bound]) => [key, bound === undefined ? bound : Number(bound)]),
  );
}

/** Converts each bound to the form that values are compared in. One that cannot be read is a mistake. */
function readBounds<Given, T>(
  kind: string,
  options: WithAliasList<BoundOptions<Given>>,
  read: (bound: Given) => T | undefined,
): BoundOptions<T> {
  const [gt, ge, lt, le] = (["gt", "ge", "lt", "le"] as const).map((name) => {
    const given = options[name];
    const bound = given === undefined ? undefined : read(given);
    if (given !== undefined && bound === undefined) throw new TypeError(`t.${kind}: ${name} is not a valid ${kind}.`);
    return bound;
  });
  return { gt, ge, lt, le };
}

/** `parse`, and then `check` where there is one. */
export function checked<T>(parse: Parser<T>, check: Check<T> | undefined): Parser<T> {
  if (!check) return parse;
  return (input, run) => {
    const value = parse(input, run);
    return value === FAILED || run.skipsLimits ? value : check(value, input, run);
  };
}

/** The check for the bounds of a kind whose own parser can read them. */
export function parsedBounds<Given, T>(
  kind: string,
  options: WithAliasList<BoundOptions<Given>>,
  parse: Parser<T>,
  compare: (value: T, bound: T) => number,
  show: (bound: T) => Shown,
): Check<T> | undefined {
  const read = (given: Given) => {
    const bound = parse(given, new Run());
    return bound === FAILED ? undefined : bound;
  };
  return boundsCheck(readBounds(kind, options, read), compare, show);
}
