import { clone } from "../values.js";
import { modeOf, parserOf } from "./compile.js";
import { holds } from "./graph.js";
import type { Field, Mode, Parser } from "./node.js";
import { FAILED, Run } from "./run.js";

export interface Default {
  /** Whether a function makes it, so that no two need be alike. */
  readonly varies: boolean;
  /** Whether it holds a type of the user's own, whose copies `equal` cannot tell from other values. */
  readonly isOpaque?: boolean;
  /** A value that nothing else holds. */
  make(): unknown;
  /** A value to read or to compare with, which must not be changed. */
  peek(): unknown;
}

const defaults = new WeakMap<Field, Default>();

/** The default of a field in its decoded form: `"2024-01-01T00:00Z"` as a `Date`, an object as an instance. */
export function defaultOf(field: Field): Default | undefined {
  if (!field.fallback) return undefined;
  if (!defaults.has(field)) defaults.set(field, prepare(field, field.fallback.value));
  return defaults.get(field);
}

function prepare({ node }: Field, declared: unknown): Default {
  // As in Pydantic, a default need not meet the constraints: `""` may stand for "none given".
  const decode = (value: unknown, remakes = false) => {
    const run = new Run();
    run.remakesCustom = remakes;
    run.skipsLimits = true;
    const decoded = parserOf(node, modeOf("decoded"))(value, run);
    return decoded === FAILED ? value : decoded;
  };
  if (typeof declared === "function") {
    const make = () => decode(declared());
    return { varies: true, make, peek: make };
  }
  if (declared === null) return { varies: false, make: () => null, peek: () => null };
  // Decoded on first use, as the default of a recursive model may hold that model.
  let template: unknown;
  const peek = () => (template ??= clone(decode(declared)));
  const isOpaque = holds(node, ({ isCustom }) => isCustom);
  return { varies: false, isOpaque, make: () => clone(isOpaque ? decode(declared, true) : peek()), peek };
}

/** A parser that also applies the field's presence to `undefined`. */
export function fieldParser(field: Field, mode: Mode): Parser {
  const parse = parserOf(field.node, mode);
  const fallback = defaultOf(field);
  if (!fallback && !field.optional) return parse;
  return (input, run) => (input === undefined ? fallback?.make() : parse(input, run));
}
