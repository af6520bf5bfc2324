import { isUtf8 } from "node:buffer";
import { shorten } from "../models/issues.js";
import { type RequestValidationError, unreadableInput } from "./errors.js";
import { groupPairs, type Pairs } from "./pairs.js";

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
  unreadableInput(
    "string_unicode",
    [place, shorten(name)],
    "Input should be a valid string, unable to parse raw data as a unicode string",
    "the escapes are not valid UTF-8",
  );

interface PairOptions {
  /** Also splits values at the commas that are not escaped. */
  readonly commas?: boolean;
  readonly decode?: (bytes: Buffer) => string | undefined;
}

/** Reads `a=1&b=2` as keys and values in turn. `place` starts the `loc` of the 422 for a bad escape. */
export function scanPairs(text: string, place: string, options?: PairOptions): string[] {
  const flat: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    let equals = -1;
    let isKeyPlain = true;
    let isValuePlain = true;
    for (end = start; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code > 0x3d && code < 0x80) continue;
      if (code === 0x26) break;
      if (code === 0x3d && equals < 0) equals = end;
      else if (code === 0x25 || code === 0x2b || code > 0x7f) {
        if (equals < 0) isKeyPlain = false;
        else isValuePlain = false;
      }
    }
    if (end === start) continue;
    const rawKey = text.slice(start, equals < 0 ? end : equals);
    const value = equals < 0 ? "" : text.slice(equals + 1, end);
    const key = isKeyPlain ? rawKey : decodePart(rawKey, place, rawKey, options);
    if (options?.commas) for (const item of value.split(",")) flat.push(key, decodePart(item, place, key, options));
    else flat.push(key, isValuePlain ? value : decodePart(value, place, key, options));
  }
  return flat;
}

function decodePart(part: string, place: string, name: string, options: PairOptions | undefined): string {
  const decoded = percentDecode(part.replace(/\+/g, " "), options?.decode);
  if (decoded === undefined) throw badEscape(place, name);
  return decoded;
}

export const parsePairs = (text: string, place: string, options?: PairOptions): Pairs =>
  groupPairs(scanPairs(text, place, options));

/** A value in a path, a query or a form. */
export type UrlValue = string | number | bigint | boolean | Date;

/** Values by name, for a path, a query or a form. A list repeats its key, and null and undefined are left out. */
export type UrlParams = Readonly<Record<string, UrlValue | readonly UrlValue[] | null | undefined>>;

/** The values of `urlFor`. Besides `UrlParams`, they may be what a route's schemas produce: sets, objects, models. */
export type LinkParams = Readonly<Record<string, UrlValue | object | null | undefined>>;

/** The keys and the texts that some values stand for, not yet escaped. */
export const pairsOf = (params: UrlParams = {}): [string, string][] =>
  Object.entries(params).flatMap(([key, values]) =>
    [values ?? []]
      .flat()
      .map((value): [string, string] => [key, value instanceof Date ? value.toISOString() : wellFormed(`${value}`)]),
  );

/** Escapes what cannot stand in a URL, and leaves its escapes and its structure as they are. */
export const escapeUrl = (url: string): string =>
  Buffer.from(url)
    .toString("latin1")
    .replace(/%(?![\da-f]{2})|[^\w%:/?#@!$&'()*+,;=.~[\]-]/gi, escapeByte);

export const escapeByte = (byte: string): string =>
  `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;

/** Half a surrogate pair has no UTF-8, and would make `encodeURIComponent` throw. */
export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, "\ufffd");
