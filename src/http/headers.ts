import { groupPairs, type Pairs } from "./pairs.js";

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_ALLOWED = /[^\t\x20-\x7e\x80-\xff]/;

/** Header names already validated, with their lower-case form. An app sets the same few on every response. */
const validNames = new Map<string, string>();

function checkedName(name: string): string {
  const known = validNames.get(name);
  if (known !== undefined) return known;
  if (!TOKEN.test(name)) throw new TypeError(`${JSON.stringify(name)} is not a header name.`);
  if (validNames.size < 256 && name.length < 64) validNames.set(name, name.toLowerCase());
  return name.toLowerCase();
}

function checkedValue(name: string, value: string): string {
  const raw = `${value}`;
  // `trim` would also remove U+00A0, which in a header is data, such as the last byte of a UTF-8 "à".
  const text = raw.includes("\xa0") ? raw : raw.trim();
  if (!NOT_ALLOWED.test(text)) return text;
  throw new TypeError(`The header ${name} holds a control character or is not Latin-1. Encode its value first.`);
}

const joined = (key: string, values: readonly string[]) => values.join(key === "cookie" ? "; " : ", ");

/** The values of each header, by its lower-case name. */
export const groupLines = (lines: readonly string[]): Pairs => groupPairs(lines, (name) => name.toLowerCase());

/** A copy of names and values in turn, with the names in lower case. */
export const withLowerCaseNames = (lines: readonly string[]): string[] =>
  lines.map((text, at) => (at % 2 ? text : text.toLowerCase()));

/** Headers as users may give them. */
export type HeadersInput = Readonly<Record<string, string>> | Iterable<readonly [string, string]>;

/**
 * The `Headers` interface on the flat list that `node:http` takes. The built-in class loads all of undici, and filling
 * and reading one takes longer than the rest of a request.
 */
export class HeaderMap implements Headers {
  constructor(
    /** Lower-case names and their values, in turn. */
    readonly lines: string[] = [],
    /** The lines before this index are defaults and guesses, which `ctx.response` replaces. */
    public defaultsEnd = 0,
  ) {}

  get(name: string): string | null {
    const values = this.all(name.toLowerCase());
    return values.length > 0 ? joined(name.toLowerCase(), values) : null;
  }

  getSetCookie(): string[] {
    return this.all("set-cookie");
  }

  has(name: string): boolean {
    return this.indexOf(name.toLowerCase()) >= 0;
  }

  append(name: string, value: string): void {
    this.lines.push(checkedName(name), checkedValue(name, value));
  }

  set(name: string, value: string): void {
    const key = checkedName(name);
    const text = checkedValue(name, value);
    this.remove(key);
    this.lines.push(key, text);
  }

  delete(name: string): void {
    this.remove(name.toLowerCase());
  }

  toJSON(): Record<string, string> {
    return Object.fromEntries(this);
  }

  /** Adds the user's headers, which replace those of the same name. */
  assign(input: HeadersInput | undefined): this {
    if (input === undefined) return this;
    const entries = Symbol.iterator in input ? [...input] : Object.entries(input);
    for (const [name] of entries) this.delete(name);
    for (const [name, value] of entries) this.append(name, value);
    return this;
  }

  /** Where the first line with this lower-case name is, or -1. */
  indexOf(key: string): number {
    for (let at = 0; at < this.lines.length; at += 2) if (this.lines[at] === key) return at;
    return -1;
  }

  private all(key: string): string[] {
    return this.lines.filter((_, at) => at % 2 === 1 && this.lines[at - 1] === key);
  }

  private remove(key: string): void {
    for (let at = this.indexOf(key); at >= 0; at = this.indexOf(key)) {
      this.lines.splice(at, 2);
      if (at < this.defaultsEnd) this.defaultsEnd -= 2;
    }
  }

  entries(): ArrayIterator<[string, string]> {
    const sorted = [...groupLines(this.lines)].sort(([a], [b]) => (a < b ? -1 : 1));
    const toEntries = ([name, values]: [string, string[]]) =>
      (name === "set-cookie" ? values : [joined(name, values)]).map((value): [string, string] => [name, value]);
    return sorted.flatMap(toEntries).values();
  }

  keys(): ArrayIterator<string> {
    return Array.from(this, ([name]) => name).values();
  }

  values(): ArrayIterator<string> {
    return Array.from(this, ([, value]) => value).values();
  }

  forEach(visit: (value: string, name: string, headers: Headers) => void, thisArg?: unknown): void {
    for (const [name, value] of this) visit.call(thisArg, value, name, this);
  }

  [Symbol.iterator](): ArrayIterator<[string, string]> {
    return this.entries();
  }
}

/** Splits a header's value at the commas that are outside quotes. */
export function splitList(value: string): string[] {
  const items: string[] = [];
  let start = 0;
  let isQuoted = false;
  for (let at = 0; at < value.length; at++) {
    if (value[at] === '"') isQuoted = !isQuoted;
    else if (isQuoted && value[at] === "\\") at++;
    else if (!isQuoted && value[at] === ",") {
      items.push(value.slice(start, at));
      start = at + 1;
    }
  }
  items.push(value.slice(start));
  return items.map((item) => item.trim()).filter(Boolean);
}

interface ContentType {
  /** In lower case and without parameters; empty where the header is absent. */
  readonly type: string;
  readonly charset: string | undefined;
}

const JSON_TYPE: ContentType = { type: "application/json", charset: undefined };

export function parseContentType(header = ""): ContentType {
  if (header === JSON_TYPE.type) return JSON_TYPE;
  const [type = "", ...parameters] = header.toLowerCase().split(";");
  const charset = parameters.map((parameter) => /^charset="?([^"]+)/.exec(parameter.trim())?.[1]).find(Boolean);
  return { type: type.trim(), charset: charset === "utf8" ? "utf-8" : charset };
}

export const isJsonType = (type: string): boolean =>
  type === JSON_TYPE.type || (type.startsWith("application/") && type.endsWith("+json"));

export const BYTES_TYPE = "application/octet-stream";

/** Without a charset, some clients read text as Latin-1. */
export const withCharset = (type: string): string =>
  /^text\//i.test(type) && !/;\s*charset=/i.test(type) ? `${type}; charset=utf-8` : type;
