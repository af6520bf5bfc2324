import { parseCookies } from "../../http/cookies.js";
import type { Exchange } from "../../http/exchange.js";
import { groupLines, splitList } from "../../http/headers.js";
import type { Form } from "../../http/request/form.js";
import { badEscape, parsePairs, percentDecode } from "../../http/url.js";
import type { Call } from "../call.js";
import type { Parameter } from "./parameter.js";
import type { Arity } from "./text-values.js";

/** A part of the request that holds values by key. */
export interface ParameterSource {
  /** Prepares the look-up of one key's values. */
  values(key: string, arity: Arity): (call: Call) => readonly unknown[] | undefined;
  keys(call: Call): Iterable<string>;
}

const splitAtCommas = ({ search }: Exchange) => parsePairs(search, "query", { commas: true });

const query = (commas: boolean): ParameterSource => ({
  values(key, arity) {
    if (!commas || arity === "last") return ({ exchange }) => exchange.query.get(key);
    return (call) => {
      const items = call.once(splitAtCommas).get(key);
      return items?.length === 1 && items[0] === "" ? [] : items;
    };
  },
  keys: ({ exchange }) => exchange.query.keys(),
});

const linesOf = ({ incoming }: Exchange) => groupLines(incoming.headerLines());

const HEADERS: ParameterSource = {
  values(key, arity) {
    const name = key.toLowerCase();
    return (call) => {
      const value = call.exchange.incoming.header(name);
      if (value === undefined) return undefined;
      if (arity !== "list" && !value.includes(",")) return [value];
      const lines = call.once(linesOf).get(name) ?? [value];
      if (arity === "list") return lines.flatMap((line) => (line === "" ? line : splitList(line)));
      // Of a repeated header, a single value is the first line, as in FastAPI.
      return arity === "last" ? lines.slice(0, 1) : lines;
    };
  },
  keys: (call) => call.once(linesOf).keys(),
};

const cookiesOf = ({ incoming }: Exchange) => parseCookies(incoming.header("cookie"));

const COOKIES: ParameterSource = {
  values: (key) => (call) => {
    const raw = call.once(cookiesOf).get(key);
    if (raw === undefined) return undefined;
    const value = percentDecode(raw);
    if (value === undefined) throw badEscape("cookie", key);
    return [value];
  },
  keys: (call) => call.once(cookiesOf).keys(),
};

const FORM: ParameterSource = {
  // A browser sends an empty string for a field or a file input that was left alone.
  values: (key) => (call) => {
    const filled = (call.body as Form).get(key)?.filter((value) => value !== "");
    return filled?.length ? filled : undefined;
  },
  keys: (call) => (call.body as Form).keys(),
};

export function sourceOf({ place, options }: Parameter): ParameterSource {
  if (place === "query") return query(options.style === "comma");
  return place === "header" ? HEADERS : place === "cookie" ? COOKIES : FORM;
}
