import type { Environment } from "nunjucks";
import { asText, writeWithoutSchema, written } from "../models/json/dump.js";
import { type Entries, isPlainObject } from "../models/values.js";

type Nunjucks = typeof import("nunjucks");

/** Jinja's names for the arguments of filters that Nunjucks gives only by position. */
const PARAMETERS = {
  batch: "linecount fill_with",
  d: "default_value boolean",
  default: "default_value boolean",
  dictsort: "case_sensitive by",
  float: "default",
  groupby: "attribute",
  indent: "width first",
  join: "d attribute",
  replace: "old new count",
  round: "precision method",
  slice: "slices fill_with",
  sum: "attribute start",
  truncate: "length killwords end",
};

/** JSON that can stand in a `<script>` or in an attribute with single quotes. */
const embeddedJson = (value: unknown) =>
  written(writeWithoutSchema, value ?? null, asText).replace(
    /[<>&'\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

const attributeOf = (item: unknown, path: unknown) =>
  `${path}`.split(".").reduce((value, key) => (value as Entries | undefined)?.[key], item);

/** Nunjucks passes `key=value` arguments last, as one object that it marks with `__keywords`. */
const keywordsIn = (args: unknown[]): Entries | undefined => {
  const { __keywords, ...named } = Object(args.at(-1));
  return __keywords === true ? named : undefined;
};

function byPosition(filter: string, names: string[], args: unknown[]): unknown[] {
  const named = keywordsIn(args);
  if (!named) return args;
  const unknown = Object.keys(named).find((name) => !names.includes(name));
  if (unknown) throw new TypeError(`The filter ${filter} has no argument "${unknown}". They are: ${names.join(", ")}.`);
  return names.map((name, at) => (at < args.length - 1 ? args[at] : named[name]));
}

function unlessEmpty(value: unknown): unknown {
  if (value instanceof Set || value instanceof Map) return value.size > 0 ? value : undefined;
  const isEmpty = Array.isArray(value) ? value.length === 0 : isPlainObject(value) && Object.keys(value).length === 0;
  return isEmpty ? undefined : value;
}

/** Python's `items()`, `keys()` and `values()`, unless the value has a method of that name. */
function view(value: Entries, name: "items" | "keys" | "values"): unknown {
  const own = value[name];
  if (typeof own === "function") return own.call(value);
  if (name !== "items") return Object[name](value);
  return value instanceof Map ? [...value] : Object.entries(value);
}

/** Adds the filters that Nunjucks lacks or has otherwise than Jinja, and those that `syntax-fixes.ts` calls. */
export function addJinjaFilters(environment: Environment, { runtime: { SafeString } }: Nunjucks): void {
  const [replace, toSafe] = [environment.getFilter("replace"), environment.getFilter("escape")];
  const tests = environment as unknown as { getTest(name: string): (value: unknown, ...args: unknown[]) => unknown };
  const selecting =
    (keeps: boolean) =>
    (items: Iterable<unknown>, path: string, test?: string, ...args: unknown[]) => {
      const passes = test === undefined ? unlessEmpty : tests.getTest(test);
      return [...items].filter((item) => Boolean(passes(attributeOf(item, path), ...args)) === keeps);
    };
  environment
    .addFilter("$unlessEmpty", (value) => (value instanceof SafeString && `${value}` === "" ? "" : unlessEmpty(value)))
    .addFilter("$at", (list, index) => (typeof list?.at === "function" ? list.at(index) : list?.[index]))
    .addFilter("$view", view)
    .addFilter("tojson", (value) => new SafeString(embeddedJson(value)))
    .addFilter("selectattr", selecting(true))
    .addFilter("rejectattr", selecting(false))
    .addFilter("map", (items, ...args) => {
      const path = keywordsIn(args)?.attribute;
      const [name, ...rest] = args;
      return [...items].map((item) => (path ? attributeOf(item, path) : environment.getFilter(name)(item, ...rest)));
    })
    // Nunjucks keeps HTML marked as safe whatever is put into it. Jinja escapes what is put in.
    .addFilter("replace", (text, old, next, most) =>
      text instanceof SafeString
        ? new SafeString(`${replace(`${text}`, old, `${toSafe(next)}`, most)}`)
        : replace(text, old, next, most),
    );
  for (const [name, parameters] of Object.entries(PARAMETERS)) {
    const filter = environment.getFilter(name);
    environment.addFilter(name, function (this: unknown, value, ...args) {
      return filter.call(this, value, ...byPosition(name, parameters.split(" "), args));
    });
  }
}
