import type { IncomingMessage } from "node:http";
import { HttpError } from "../../http/errors.js";
import { isJsonType, parseContentType } from "../../http/headers.js";
import { URL_ENCODED } from "../../http/request/form.js";

/** What body parsers leave on a request. */
interface Parsed extends IncomingMessage {
  readonly body?: unknown;
  readonly rawBody?: unknown;
}

/** What is left of a body that the host has read. */
export interface ConsumedBody {
  /** The bytes, if they were kept. */
  readonly raw?: Uint8Array;
  /** Otherwise, writes the parser's result again. */
  readonly rewrite?: (needsExactNumbers: boolean) => Uint8Array;
  /** The request's headers that no longer describe the body, with their new values. */
  readonly headers?: Readonly<Record<string, string | undefined>>;
}

const FIX =
  "Put toNodeHandler(app) before the parser, or have the parser keep the bytes: " +
  "express.json({ verify: (req, res, bytes) => { req.rawBody = bytes } }).";

export const rawBodyIsGone = (): Error =>
  new Error(`The raw body is gone: a body parser of the host, such as express.json() or multer, has read it. ${FIX}`);

/** Undefined where the body is still to be read from the stream. Express 4 sets `body` to `{}` without reading. */
export function consumedBodyOf(request: Parsed): ConsumedBody | undefined {
  const { body, rawBody, headers } = request;
  if (rawBody instanceof Uint8Array) return fromBytes(rawBody, request);
  if (!request.readableDidRead) return request.readableEnded ? { raw: new Uint8Array() } : undefined;
  if (typeof rawBody === "string") return fromText(rawBody, request);
  if (body instanceof Uint8Array) return fromBytes(body, request);
  if (body === undefined) return {};
  const { type } = parseContentType(headers["content-type"]);
  if (typeof body === "string" && (!isJsonType(type) || isJsonText(body, request))) return fromText(body, request);
  const changed = { ...asUtf8(request), "content-encoding": undefined };
  if (isJsonType(type)) return { rewrite: (needsExactNumbers) => toJson(body, needsExactNumbers), headers: changed };
  if (type !== URL_ENCODED) return {};
  return { rewrite: () => Buffer.from(`${new URLSearchParams(formPairs(body))}`), headers: changed };
}

/** Tells what `express.text()` has read from a string that `express.json({ strict: false })` has parsed. */
function isJsonText(text: string, { headers }: Parsed): boolean {
  const { charset = "utf-8" } = parseContentType(headers["content-type"]);
  const length = headers["content-encoding"] || charset !== "utf-8" ? undefined : headers["content-length"];
  return length === undefined ? /^\s*[[{]/.test(text) : Number(length) === Buffer.byteLength(text);
}

/** Parsers undo the `Content-Encoding` first, even for `verify`. Only the length shows whether this one did. */
function fromBytes(raw: Uint8Array, { headers }: Parsed): ConsumedBody {
  const declared = headers["content-length"];
  if (declared === undefined ? !headers["content-encoding"] : Number(declared) === raw.length) return { raw };
  return { raw, headers: { "content-encoding": undefined, "content-length": declared && `${raw.length}` } };
}

function fromText(text: string, request: Parsed): ConsumedBody {
  const body = fromBytes(Buffer.from(text), request);
  return { ...body, headers: { ...body.headers, ...asUtf8(request) } };
}

function asUtf8({ headers }: Parsed): ConsumedBody["headers"] {
  const { type, charset = "utf-8" } = parseContentType(headers["content-type"]);
  return charset === "utf-8" ? {} : { "content-type": `${type}; charset=utf-8` };
}

function toJson(body: unknown, needsExactNumbers: boolean): Uint8Array {
  const checkNumber = (_: string, value: unknown) => {
    if (typeof value !== "number") return value;
    // `JSON.parse` reads 1e999 as Infinity, which would be written as null.
    if (!Number.isFinite(value)) throw new HttpError(400, "The body has a number that is too large");
    if (needsExactNumbers && Math.abs(value) > Number.MAX_SAFE_INTEGER)
      throw new Error(`The host's body parser has rounded a number that this route reads exactly. ${FIX}`);
    return value;
  };
  try {
    return Buffer.from(JSON.stringify(body, checkNumber));
  } catch (error) {
    // `JSON.parse` has no limit on depth, where `JSON.stringify` runs out of stack.
    throw error instanceof RangeError ? new HttpError(400, "The body is nested too deeply") : error;
  }
}

/** Undoes `express.urlencoded()`, which makes a list of a repeated key and, if extended, an object of `a[b]`. */
function formPairs(value: unknown, key = ""): [string, string][] {
  if (typeof value !== "object" || value === null) return [[key, `${value}`]];
  return Object.entries(value).flatMap(([name, item]) => {
    const isRepeated = Array.isArray(value) && typeof item !== "object";
    return formPairs(item, isRepeated ? key : key ? `${key}[${name}]` : name);
  });
}
