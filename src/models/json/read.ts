import type { Failed, Run } from "../compiler/run.js";
import { issueType, shorten } from "../issues.js";
import { type Entries, isPlainObject, setOwn } from "../values.js";
import { ExactNumber, MAX_INTEGER_DIGITS } from "./exact-number.js";
import { decodeText, TextError } from "./text.js";

export const JSON_INVALID = issueType<{ error: string }>("json_invalid", ({ error }) => `Invalid JSON: ${error}`);

/** Why some JSON could not be read, and at which character. */
export class JsonError extends Error {
  constructor(
    message: string,
    readonly position: number,
  ) {
    super(message);
  }
}

/** Reads JSON for `parseJson` and the like: a syntax error becomes an issue. */
export function readJsonInput(json: string | Uint8Array, run: Run, exact: boolean): unknown {
  try {
    return readJson(typeof json === "string" ? json : decodeText(json), run, exact);
  } catch (error) {
    if (!(error instanceof JsonError || error instanceof TextError)) throw error;
    return run.fail(JSON_INVALID, null, { error: error.message });
  }
}

/** `JSON.parse` within the run's limit on nesting. With `exact`, no number is rounded. Throws a `JsonError`. */
export function readJson(json: string, run: Run, exact: boolean): unknown | Failed {
  const text = json.charCodeAt(0) === 0xfeff ? json.slice(1) : json;
  if (mayNestDeeper(text, run.maxDepth) && nestsDeeper(text, run.maxDepth)) return run.tooDeep();
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw explain(error as Error, text);
  }
  return exact && MAY_ROUND.test(text) ? withExactNumbers(text, value, run) : value;
}

// V8 quotes the text around the error, which may hold a password.
function explain({ message }: Error, text: string): JsonError {
  const reason = message.replace(/, (\.\.\.)?".*$/s, "").replace(/^".*" is not valid JSON$/s, "Unexpected token");
  const position = /position (\d+)/.exec(reason)?.[1];
  if (position) return new JsonError(shorten(reason), Number(position));
  // For an unexpected token it gives no position, but its quote starts ten characters before that token.
  const quote = /, \.\.\."(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1];
  const found = quote ? text.indexOf(quote) : -1;
  return new JsonError(
    shorten(reason),
    found >= 0 ? found + 10 : /end of/i.test(reason) ? text.length : nearStart(text),
  );
}

/** For an error in the first 40 characters, V8's quote does not show the position. The shortest failing prefix does. */
function nearStart(text: string): number {
  for (let end = 1; end <= Math.min(text.length, 41); end++) {
    try {
      JSON.parse(text.slice(0, end));
    } catch (error) {
      if ((error as Error).message.startsWith("Unexpected token")) return end - 1;
    }
  }
  return 0;
}

/** Counting brackets with `indexOf` is several times quicker than a scan, and clears most bodies. */
function mayNestDeeper(text: string, limit: number): boolean {
  if (text.length <= limit) return false;
  let count = 0;
  for (let at = text.indexOf("{"); at >= 0 && count <= limit; at = text.indexOf("{", at + 1)) count++;
  for (let at = text.indexOf("["); at >= 0 && count <= limit; at = text.indexOf("[", at + 1)) count++;
  return count > limit;
}

function nestsDeeper(text: string, limit: number): boolean {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) at = endOfString(text, at);
    else if (code === 0x5d || code === 0x7d) depth--;
    else if ((code === 0x5b || code === 0x7b) && ++depth > limit) return true;
  }
  return false;
}

/** The index of the quote that closes the string which opens at `start`. */
export function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text.charCodeAt(at) !== 0x22) at += text.charCodeAt(at) === 0x5c ? 2 : 1;
  return at;
}

/** A double holds any 15 digits, so only a longer number or a large exponent can be rounded. */
const MAY_ROUND = /\d[\d.]{15}|\d[eE][+-]?\d\d/;
const NUMBER = /-?\d[\d.eE+-]*/y;

/**
 * Node 20's `JSON.parse` does not show a number's source. So the valid text is parsed a second time with each inexact
 * number in quotes: wherever the first result has a number and the second a string, that string is its source.
 */
function withExactNumbers(text: string, rounded: unknown, run: Run): unknown {
  const pieces: string[] = [];
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) === 0x22) {
      at = endOfString(text, at);
      continue;
    }
    NUMBER.lastIndex = at;
    const source = NUMBER.exec(text)?.[0];
    if (source === undefined) continue;
    if (!fitsDouble(source)) {
      pieces.push(text.slice(copied, at), `"${source}"`);
      copied = at + source.length;
    }
    at += source.length - 1;
  }
  if (pieces.length === 0) return rounded;
  run.hasExactNumbers = true;
  return restore(rounded, JSON.parse(pieces.join("") + text.slice(copied)));
}

function restore(rounded: unknown, quoted: unknown): unknown {
  if (typeof rounded === "number" && typeof quoted === "string") {
    return /^-?\d+$/.test(quoted) && quoted.length <= MAX_INTEGER_DIGITS ? BigInt(quoted) : new ExactNumber(quoted);
  }
  if (typeof rounded !== "object" || rounded === null) return rounded;
  for (const [key, item] of Object.entries(rounded)) {
    setOwn(rounded as Entries, key, restore(item, (quoted as Entries)[key]));
  }
  return rounded;
}

function fitsDouble(source: string): boolean {
  if (!MAY_ROUND.test(source)) return true;
  const value = Number(source);
  if (/^-?\d+$/.test(source)) return Number.isSafeInteger(value);
  return Number.isFinite(value) && significantDigits(source) === significantDigits(`${value}`);
}

function significantDigits(number: string): string {
  const digits = number.replace(/[eE].*|[-.]/g, "").replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}

/**
 * Parsed JSON as `JSON.parse` would have given it, for code that knows nothing of exact numbers. What holds none is not
 * copied, since a union remembers its inputs by identity.
 */
export function rounded(value: unknown): unknown {
  if (typeof value === "bigint" || value instanceof ExactNumber) return Number(value);
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  let copy: Entries | undefined;
  for (const [key, item] of Object.entries(value)) {
    const changed = rounded(item);
    if (Object.is(changed, item)) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Entries;
    setOwn(copy, key, changed);
  }
  return copy ?? value;
}
