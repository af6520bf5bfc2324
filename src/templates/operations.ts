// What a template's operators, calls and loops do at run time. `syntax-fixes.ts` turns them into calls of these.
import type { Environment } from "nunjucks";
import { type Entries, equal, isPlainObject, setOwn } from "../models/values.js";
import { nunjucks } from "./nunjucks.js";
import { printf } from "./printf.js";
import {
  isMapLike,
  isText,
  keywordsIn,
  lookUp,
  SafeString,
  toList,
  toPrintable,
  toText,
  unlessEmpty,
} from "./values.js";

type Callable = (...args: unknown[]) => unknown;
type Table = Record<string, (...args: never[]) => unknown>;

/** Nunjucks' scope of variables. */
interface Frame {
  readonly parent: Frame | undefined;
  readonly variables: Entries;
  get(name: string): unknown;
  set(name: string, value: unknown): void;
  push(): Frame;
}

/** What `namespace()` gives: the only object whose attributes `set` may change. */
class Namespace {}

/** Not globals, which would make `{% if namespace %}` true on a page that has no value of that name. */
const FUNCTIONS: Table = {
  dict: (...args: unknown[]) => keywordsIn(args) ?? Object.fromEntries(toPairs(args[0]) as [string, unknown][]),
  namespace: (...args: unknown[]) => Object.assign(new Namespace(), keywordsIn(args) ?? args[0]),
};

/** Python's common methods, for values that have no method of that name. */
const TEXT_METHODS: Table = {
  upper: (text: string) => text.toUpperCase(),
  lower: (text: string) => text.toLowerCase(),
  strip,
  startswith: (text: string, start: string | string[], at?: number) =>
    [start].flat().some((each) => text.startsWith(each, at)),
  endswith: (text: string, end: string | string[]) => [end].flat().some((each) => text.endsWith(each)),
  join: (text: string, items: unknown) => toList(items).map(toText).join(text),
};
const DICT_METHODS: Table = {
  items: toPairs,
  keys: Object.keys,
  values: Object.values,
  get: (dict: Entries, key: string, fallback: unknown = null) => (Object.hasOwn(dict, key) ? dict[key] : fallback),
};

export function strip(text: string, characters?: string): string {
  if (characters === undefined) return text.trim();
  const all = [...text];
  const isKept = (character: string) => !characters.includes(character);
  return all.slice(all.findIndex(isKept), all.findLastIndex(isKept) + 1).join("");
}

/** What a loop with several variables iterates over. For a dict, that is its items. */
export function toPairs(value: unknown): unknown[] {
  const isDict = isPlainObject(value) || (typeof value === "object" && value !== null && !(Symbol.iterator in value));
  return isDict ? Object.entries(value) : toList(value);
}

export function contains(item: unknown, container: unknown): boolean {
  const plain = (value: unknown) => (isText(value) ? `${value}` : value);
  if (isText(container)) return `${container}`.includes(`${item}`);
  if (container instanceof Set || isMapLike(container)) return container.has(plain(item));
  if (isPlainObject(container)) return Object.hasOwn(container, `${item}`);
  if (container instanceof Object && !(Symbol.iterator in container)) return `${item}` in container;
  // Objects are found by identity, as `==` compares them.
  return toList(container).some((each) => (Array.isArray(item) ? equal(each, item) : plain(each) === plain(item)));
}

function callMethod(target: unknown, name: string, ...args: unknown[]): unknown {
  if (isText(target) && name === "split" && (args[0] ?? null) === null && args.length < 2)
    return `${target}`.match(/\S+/g) ?? [];
  if (isMapLike(target) && name === "get" && args.length > 1) return target.get(args[0]) ?? args[1];
  const own = lookUp(target, name);
  if (typeof own === "function") return own(...args);
  const methods = isText(target) ? TEXT_METHODS : DICT_METHODS;
  const isKnown = (isText(target) || (target && !Array.isArray(target))) && Object.hasOwn(methods, name);
  if (isKnown) return (methods[name] as Callable)(isText(target) ? `${target}` : target, ...args);
  throw new TypeError(`Unable to call \`${name}\`: the value has no such method. Use a filter or a JavaScript method.`);
}

/** JavaScript's arithmetic reads `"3"` as a number, and released templates rely on that. */
const isSequence = (value: unknown) =>
  Array.isArray(value) || (isText(value) && (`${value}`.trim() === "" || Number.isNaN(Number(value))));

function repeat(sequence: unknown, count: number): unknown {
  if (!Number.isInteger(Number(count))) return Number.NaN;
  const copies = Array.from({ length: Number(count) }, () => sequence);
  if (Array.isArray(sequence)) return copies.flat();
  return sequence instanceof SafeString ? new SafeString(copies.join("")) : copies.join("");
}

const concat = (...parts: unknown[]) => parts.map((part) => (part === null ? "None" : toText(part))).join("");

export function add(a: unknown, b: unknown): unknown {
  if (Array.isArray(a) && Array.isArray(b)) return [...a, ...b];
  const sum: unknown = (a as number) + (b as number);
  if (typeof sum !== "string") return sum;
  if (a === undefined || b === undefined) throw new TypeError("One side of + is undefined. Join text with ~.");
  return concat(a, b);
}

/** Each is named for the node that it replaces. `NaN` is an error only once it is printed: `(a / b) or 0` is valid. */
const OPERATORS: Table = {
  Add: add,
  Concat: concat,
  Sub: (a: number, b: number) => a - b,
  Mul: (a: number, b: number) => (isSequence(a) ? repeat(a, b) : isSequence(b) ? repeat(b, a) : a * b),
  Div: (a: number, b: number) => a / b,
  FloorDiv: (a: number, b: number) => Math.floor(a / b),
  Mod: (a: number, b: number) => (isText(a) && `${a}`.includes("%") ? printf(a, Array.isArray(b) ? b : [b]) : a % b),
  In: contains,
};

/** Gives each iteration a scope of its own. Nunjucks has one for the whole loop, so a row sees what the last one set. */
function enterIteration(frame: Frame, variables: [string, unknown][]): Frame {
  const loop = frame.get("loop") as Entries & { index0: number };
  const items = frame.get("$items") as unknown[];
  loop.previtem = items[loop.index0 - 1];
  loop.nextitem = items[loop.index0 + 1];
  loop.depth = 1;
  loop.depth0 = 0;
  loop.cycle ??= (...choices: unknown[]) => choices[loop.index0 % choices.length];
  // Nunjucks hides unpacked variables from includes and blocks.
  for (const [name, value] of variables) frame.set(name, value);
  return frame.push();
}

/** Nunjucks' runtime, but a variable that is set to an undefined value still hides an outer one of its name. */
export const runtime = {
  ...nunjucks.runtime,
  contextOrFrameLookup(context: { lookup(name: string): unknown }, frame: Frame, name: string): unknown {
    for (let scope: Frame | undefined = frame; scope; scope = scope.parent)
      if (name in scope.variables) return scope.variables[name];
    return context.lookup(name);
  },
};

/** Adds the operations as filters whose names start with `$`. */
export function addOperations(environment: Environment): void {
  const { TemplateError } = nunjucks.lib;
  const tests = environment as unknown as { getTest(name: string): Callable };
  const operations: Table = {
    ...OPERATORS,
    print: toPrintable,
    unlessEmpty,
    lookUp,
    callMethod,
    enterIteration,
    iterate(frame: Frame, value: unknown, unpacks: boolean) {
      const items = unpacks ? toPairs(value) : toList(value);
      frame.set("$items", items);
      return items;
    },
    test: (name: string, ...args: unknown[]) => tests.getTest(name)(...args) === true,
    call(given: unknown, name: string, ...args: unknown[]) {
      const callee = given ?? FUNCTIONS[name];
      if (typeof callee !== "function") throw new TypeError(`Unable to call \`${name}\`, which is not a function.`);
      return callee.apply(this, args);
    },
    assign(target: Entries, key: string, value: unknown) {
      if (!(target instanceof Namespace)) throw new TypeError("Only an attribute of a namespace() can be set.");
      setOwn(target, key, value);
    },
    // Nunjucks records a line only for calls, counts it from 0, and loses it in an imported macro.
    atLine(file: string, line: number, filter: string, ...args: unknown[]) {
      try {
        return environment.getFilter(filter).apply(this, args);
      } catch (error) {
        throw error instanceof TemplateError && error.lineno ? error : new TemplateError(error, line).Update(file);
      }
    },
  };
  for (const [name, operation] of Object.entries(operations)) environment.addFilter(`$${name}`, operation as Callable);
}
