import type { Environment } from "nunjucks";
import { fieldOfInstance, isPlainObject } from "../models/values.js";
import { type BuiltIn, type Filter, markupFilters } from "./markup-filters.js";
import { add, contains, strip, toPairs } from "./operations.js";
import { printf } from "./printf.js";
import {
  DictEntry,
  isText,
  keywordsIn,
  lookUp,
  SafeString,
  toHtml,
  toList,
  toPrintable,
  toText,
  unlessEmpty,
} from "./values.js";

type Test = (value: unknown, ...args: unknown[]) => unknown;

/** The methods of an environment that its type declarations lack. */
interface Tests {
  getTest(name: string): Test;
  addTest(name: string, test: Test): void;
}

/** Jinja's names for the arguments of filters that take them by position. */
const PARAMETERS: Partial<Record<string, string>> = {
  batch: "linecount fill_with",
  center: "width",
  default: "default_value boolean",
  dictsort: "case_sensitive by reverse",
  float: "default",
  groupby: "attribute default",
  indent: "width first",
  int: "default base",
  join: "d attribute",
  max: "case_sensitive attribute",
  min: "case_sensitive attribute",
  replace: "old new count",
  round: "precision method",
  slice: "slices fill_with",
  sort: "reverse case_sensitive attribute",
  sum: "attribute start",
  trim: "chars",
  truncate: "length killwords end",
  unique: "case_sensitive attribute",
  urlize: "trim_url_limit nofollow target rel",
};

/** The filters whose input is converted first, so that each accepts all that Jinja's does. */
const TEXT_FILTERS =
  "capitalize center escape forceescape indent lower safe string striptags title trim truncate upper";
const LIST_FILTERS =
  "batch first groupby join last map max min random reject rejectattr select selectattr sort sum unique";

const TESTS: Record<string, Test> = {
  none: (value) => value === null,
  true: (value) => value === true,
  false: (value) => value === false,
  boolean: (value) => typeof value === "boolean",
  integer: Number.isInteger,
  in: contains,
};

/** The value at a dotted path, or the item itself where there is no path. */
function attributeOf(item: unknown, path: unknown, fallback?: unknown): unknown {
  const value = (path ?? "") === "" ? item : `${path}`.split(".").reduce(lookUp, item);
  return value === undefined ? fallback : value;
}

function sortKey(item: unknown, isCaseSensitive: unknown, path: unknown) {
  const key = attributeOf(item, path);
  return (isText(key) ? (isCaseSensitive ? `${key}` : `${key}`.toLowerCase()) : key) as string;
}

function sort(items: unknown[], reverse: unknown, isCaseSensitive: unknown, paths: unknown): unknown[] {
  const attributes = `${paths ?? ""}`.split(",");
  return items.toSorted((a, b) => {
    for (const path of attributes) {
      const [x, y] = [sortKey(a, isCaseSensitive, path), sortKey(b, isCaseSensitive, path)];
      if (x < y || x > y) return x < y === !reverse ? -1 : 1;
    }
    return 0;
  });
}

/** Nunjucks gives a dict of lists, and Jinja a sorted list of `(grouper, list)`. This serves as both. */
function groupby(items: unknown[], path: unknown, fallback: unknown): object {
  const keyOf = (item: unknown, at: number) =>
    typeof path === "function" ? path(item, at) : attributeOf(item, path, fallback);
  const groups = new Map<string, { grouper: unknown; list: unknown[] }>();
  for (const [at, item] of items.entries()) {
    const grouper = keyOf(item, at);
    const group = groups.get(`${grouper}`) ?? { grouper, list: [] as unknown[] };
    group.list.push(item);
    groups.set(`${grouper}`, group);
  }
  const tuples = [...groups].map(([key, group]) =>
    Object.assign([group.grouper, group.list], group, { key, value: group.list }),
  );
  const dict = Object.fromEntries(tuples.map(({ key, list }) => [key, list]));
  return Object.defineProperty(dict, Symbol.iterator, { value: () => sort(tuples, false, false, 0).values() });
}

function jinjaFilters(environment: Environment & Tests, builtIn: BuiltIn): Record<string, Filter> {
  const selecting =
    (keeps: boolean) =>
    (items: unknown[], path: unknown, test?: string, ...args: unknown[]) => {
      const passes = test === undefined ? unlessEmpty : environment.getTest(test);
      return items.filter((item) => Boolean(passes(attributeOf(item, path), ...args)) === keeps);
    };
  // Nunjucks does not fill with a falsy value, so it is given a stand-in.
  const filling = (name: string) => (items: unknown, count: unknown, fill: unknown) => {
    const standIn = fill === undefined || fill === null ? undefined : Symbol();
    const rows = builtIn(name)(isText(items) && !standIn ? items : toList(items), count, standIn) as unknown[];
    return standIn ? rows.map((row) => toList(row).map((item) => (item === standIn ? fill : item))) : rows;
  };
  const toNumber =
    (name: string) =>
    (given: unknown, fallback: unknown = 0, base?: number) => {
      const value = typeof given === "boolean" ? Number(given) : given;
      // Nunjucks parses a number's text, and so reads 5e-7 as 5.
      if (name === "int" && Number.isFinite(value) && base === undefined) return Math.trunc(value as number);
      return builtIn(name)(value, fallback, base);
    };
  return {
    batch: filling("batch"),
    slice: filling("slice"),
    int: toNumber("int"),
    float: toNumber("float"),
    $intOrUndefined: (value: unknown) => toNumber("int")(value, null) ?? undefined,
    $floatOrUndefined: (value: unknown) => toNumber("float")(value, null) ?? undefined,
    select: (items: unknown[], ...test: [string]) => selecting(true)(items, "", ...test),
    reject: (items: unknown[], ...test: [string]) => selecting(false)(items, "", ...test),
    selectattr: selecting(true),
    rejectattr: selecting(false),
    groupby,
    sort,
    items: toPairs,
    min: (items: unknown[], ...by: [unknown, unknown]) => sort(items, false, ...by)[0],
    max: (items: unknown[], ...by: [unknown, unknown]) => sort(items, true, ...by)[0],
    unique(items: unknown[], ...by: [unknown, unknown]) {
      const seen = new Set<unknown>();
      return items.filter((item) => seen.size < seen.add(sortKey(item, ...by)).size);
    },
    default: (value: unknown, fallback: unknown, ifFalsy = false) =>
      (ifFalsy ? unlessEmpty(value) : value !== undefined) ? value : fallback,
    dictsort(dict: unknown, isCaseSensitive: unknown, by: unknown = "key", reverse = false) {
      if (by !== "key" && by !== "value") throw new TypeError('dictsort sorts by "key" or by "value".');
      return sort(toPairs(dict), reverse, isCaseSensitive, by === "key" ? 0 : 1);
    },
    format: (format: unknown, ...values: unknown[]) => printf(format, values),
    join(items: unknown[], separator: unknown, path: unknown) {
      const parts = items.map((item) => attributeOf(item, path));
      if (separator instanceof SafeString) return new SafeString(parts.map(toHtml).join(`${separator}`));
      return parts.map(toText).join(toText(separator));
    },
    length: (value: unknown) => builtIn("length")(value) ?? toList(value).length,
    list: (value: unknown) =>
      value && typeof value === "object" && !(Symbol.iterator in value)
        ? Object.entries(value).map(([key, item]) => new DictEntry(key, item))
        : toList(value),
    map(items: unknown[], ...args: unknown[]) {
      const { attribute, default: fallback } = keywordsIn(args) ?? {};
      const [name, ...rest] = args;
      if (attribute === undefined || typeof name === "string")
        return items.map((item) => environment.getFilter(`${name}`)(item, ...rest));
      return items.map((item) => attributeOf(item, attribute, fallback));
    },
    reverse: (value: unknown) => (isText(value) ? toList(value).reverse().join("") : toList(value).toReversed()),
    sum: (items: unknown[], path: unknown, start: unknown = 0) =>
      items.reduce((sum, item) => add(sum, attributeOf(item, path)), start),
    trim: (text: unknown, characters?: string) =>
      characters === undefined ? builtIn("trim")(text) : strip(`${text}`, characters),
    urlencode(value: unknown) {
      const encode = (part: unknown) => encodeURIComponent(toText(part));
      const isCollection = Symbol.iterator in Object(value) || isPlainObject(value) || fieldOfInstance(Object(value));
      if (isText(value) || !isCollection) return encode(value);
      return (toPairs(value) as unknown[][]).map((pair) => pair.slice(0, 2).map(encode).join("=")).join("&");
    },
    wordcount: (text: unknown) => toText(text).match(/[\p{L}\p{N}_]+/gu)?.length ?? 0,
  };
}

function byPosition(filter: string, args: unknown[]): unknown[] {
  const names = PARAMETERS[filter]?.split(" ");
  const named = keywordsIn(args);
  if (!names || !named) return args;
  const unknown = Object.keys(named).find((name) => !names.includes(name));
  if (unknown) throw new TypeError(`The filter ${filter} has no argument "${unknown}". They are: ${names.join(", ")}.`);
  return names.map((name, at) => (at < args.length - 1 ? args[at] : named[name]));
}

/** Adds the filters and tests that Nunjucks lacks, and corrects those that silently differ from Jinja's. */
export function addJinjaFilters(given: Environment): void {
  const environment = given as Environment & Tests & { filters: Record<string, ReturnType<BuiltIn>> };
  const originals = { ...environment.filters };
  const builtIn: BuiltIn = (name) => originals[name] as ReturnType<BuiltIn>;
  const filters = { ...originals, ...jinjaFilters(environment, builtIn), ...markupFilters(builtIn) };
  for (const [name, filter] of Object.entries(filters) as [string, ReturnType<BuiltIn>][]) {
    const isIn = (names: string) => names.split(" ").includes(name);
    const convert = isIn(TEXT_FILTERS) ? toPrintable : isIn(LIST_FILTERS) ? toList : (value: unknown) => value;
    environment.addFilter(name, (value, ...args) => filter(convert(value), ...byPosition(name, args)));
  }
  for (const [alias, name] of Object.entries({ count: "length", d: "default", e: "escape" }))
    environment.addFilter(alias, environment.getFilter(name));
  for (const [name, test] of Object.entries(TESTS)) environment.addTest(name, test);
}
