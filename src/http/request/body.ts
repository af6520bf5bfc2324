import { FAILED, type Run } from "../../models/compiler/run.js";
import { JsonError, readJson } from "../../models/json/read.js";
import { decodeText, TextError } from "../../models/json/text.js";
import { HttpError, RequestValidationError, unreadableInput } from "../errors.js";
import { type AllLimits, tooLarge } from "../limits.js";
import type { ChunkSink, Incoming } from "./incoming.js";

/** Feeds a body to `sink`, and rejects it as soon as it is known to be too large. */
export function readWithin(
  incoming: Incoming,
  limits: AllLimits,
  limit: "bodySize" | "multipartSize",
  sink: ChunkSink,
) {
  const max = limits[limit];
  if (Number(incoming.header("content-length")) > max) return Promise.reject(tooLarge("The body", limits, limit));
  let size = 0;
  return incoming.read((chunk) => {
    size += chunk.length;
    if (size > max) throw tooLarge("The body", limits, limit);
    return sink(chunk);
  }, limits.bodyTimeout);
}

export function readBytes(incoming: Incoming, limits: AllLimits): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  return readWithin(incoming, limits, "bodySize", (chunk) => void chunks.push(chunk)).then(() => {
    return chunks.length === 1 ? (chunks[0] as Uint8Array) : Buffer.concat(chunks);
  });
}

export function rejectCompressed(incoming: Incoming): void {
  const encoding = incoming.header("content-encoding");
  if (encoding === undefined || /^(identity|utf-?8|)$/i.test(encoding)) return;
  throw new HttpError(415, "The body has a Content-Encoding, which is not supported. Send it uncompressed");
}

/** Text from a body. `loc` is where in the body it is. */
export function bodyText(bytes: Uint8Array, charset: string | undefined, loc: string[] = [], isJson = false): string {
  try {
    return decodeText(bytes, charset, isJson);
  } catch (error) {
    if (!(error instanceof TextError)) throw error;
    if (error.isUnknownCharset) throw new HttpError(415, `The body cannot be read: ${error.message}`);
    throw unreadableInput(
      "string_unicode",
      ["body", ...loc],
      `Input should be text, but ${error.message}`,
      error.message,
    );
  }
}

/** The text of JSON, whose first bytes show UTF-16 without a byte order mark. Other text may contain zero bytes. */
export const jsonText = (bytes: Uint8Array, charset?: string, loc?: string[]): string =>
  bodyText(bytes, charset, loc, true);

/** JSON from a body. A syntax error is thrown, since nothing in the body can be validated after it. */
export function bodyJson(text: string, run: Run, exact: boolean, loc: string[] = []): unknown {
  const mark = run.rawIssues.length;
  try {
    const value = readJson(text, run, exact);
    if (value !== FAILED) return value;
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw unreadableInput("json_invalid", ["body", ...loc, error.position], "JSON decode error", error.message);
  }
  for (const key of ["body", ...loc].reverse()) run.locate(mark, key);
  throw new RequestValidationError(run.issues());
}
