import { isUtf8 } from "node:buffer";
import { shorten } from "../models/issues.js";
import { type RequestValidationError, unreadable } from "./errors.js";
import { addPair, type Pairs } from "./pairs.js";

/** A transport gives bytes above 127 as Latin-1 characters, and they are read as if they had been escaped. */
const ENCODED = /[%\x80-\xff]/;

/** Decodes escapes as UTF-8, or in a declared charset. A `%` that starts none stays text; undefined if not valid. */
export function percentDecode(text: string, decode: (bytes: Buffer) => string | undefined = utf8): string | undefined {
  if (!ENCODED.test(text)) return text;
  const bytes = text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return decode(Buffer.from(bytes, "latin1"));
}

const utf8 = (bytes: Buffer) => (isUtf8(bytes) ? bytes.toString() : undefined);

export const badEscape = (place: string, name: string): RequestValidationError =>
  unreadable(
    "string_unicode",
    [place, shorten(name)],
    "Input should be a valid string, unable to parse raw data as a unicode string",
    "the escapes are not valid UTF-8",
  );

export interface PairOptions {
  /** Also splits values at the commas that are not escaped. */
  readonly commas?: boolean;
  readonly decode?: (bytes: Buffer) => string | undefined;
}

/** Reads `a=1&b=2`. `place` starts the `loc` of the 422 for a bad escape. */
export function parsePairs(text: string, place: string, options?: PairOptions): Pairs {
  const pairs: Pairs = new Map();
  const spaced = text.includes("+") ? text.replaceAll("+", " ") : text;
  const isPlain = !ENCODED.test(spaced);
  const decode = (part: string, name: string) => {
    const decoded = isPlain ? part : percentDecode(part, options?.decode);
    if (decoded === undefined) throw badEscape(place, name);
    return decoded;
  };
  // The next `=` is kept between pairs, or many pairs without one would each search to the end.
  let equals = -1;
  for (let start = 0, end = 0; start < spaced.length; start = end + 1) {
    end = indexOrEnd(spaced, "&", start);
    if (end === start) continue;
    if (equals < start) equals = indexOrEnd(spaced, "=", start);
    const rawKey = spaced.slice(start, Math.min(equals, end));
    const key = decode(rawKey, rawKey);
    const value = spaced.slice(equals + 1, end);
    if (!options?.commas) addPair(pairs, key, decode(value, key));
    else for (const item of value.split(",")) addPair(pairs, key, decode(item, key));
  }
  return pairs;
}

function indexOrEnd(text: string, character: string, from: number): number {
  const at = text.indexOf(character, from);
  return at < 0 ? text.length : at;
}

/** Escapes what cannot stand in a URL, and leaves its escapes and its structure as they are. */
export const escapeUrl = (url: string): string =>
  Buffer.from(url)
    .toString("latin1")
    .replace(/%(?![\da-f]{2})|[^\w%:/?#@!$&'()*+,;=.~[\]-]/gi, escapeByte);

export const escapeByte = (byte: string): string =>
  `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;

/** Half a surrogate pair has no UTF-8, and would make `encodeURIComponent` throw. */
export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, "\ufffd");
