import { FAILED, type Run } from "../../models/compiler/run.js";
import { JsonError, readJson } from "../../models/json/read.js";
import { decodeText, TextError } from "../../models/json/text.js";
import { HttpError, RequestValidationError, unreadableInput } from "../errors.js";
import { type AllLimits, tooLarge } from "../limits.js";
import type { ChunkSink, Incoming } from "./incoming.js";

export type SizeLimit = "bodySize" | "multipartSize";

/** Feeds a body to `sink`, and rejects it as soon as it is known to be over `max` bytes. */
export function readWithin(
  incoming: Incoming,
  limits: AllLimits,
  limit: SizeLimit,
  sink: ChunkSink,
  max = limits[limit],
) {
  if (Number(incoming.header("content-length")) > max) return Promise.reject(tooLarge("The body", limits, limit));
  let size = 0;
  return incoming.read((chunk) => {
    size += chunk.length;
    if (size > max) throw tooLarge("The body", limits, limit);
    return sink(chunk);
  }, limits.bodyTimeout);
}

/** The whole body. `sink` sees each chunk as it arrives. */
export function readBytes(incoming: Incoming, limits: AllLimits, sink?: ChunkSink, max?: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const collect = (chunk: Uint8Array) => {
    chunks.push(chunk);
    return sink?.(chunk);
  };
  return readWithin(incoming, limits, "bodySize", collect, max).then(() => {
    return chunks.length === 1 ? (chunks[0] as Uint8Array) : Buffer.concat(chunks);
  });
}

/** A body that a host has parsed, for a reader that needs its values and not its bytes. Undefined for any other. */
export function readRewritten(
  incoming: Incoming,
  limits: AllLimits,
  needsExactNumbers = false,
): Uint8Array | undefined {
  const bytes = incoming.rewrittenBody?.(needsExactNumbers);
  if (bytes && Math.max(bytes.length, Number(incoming.header("content-length") ?? 0)) > limits.bodySize)
    throw tooLarge("The body", limits, "bodySize");
  return bytes;
}

/** The most that `size` bytes take when compressed: short or random data grows a little. */
export const maxCompressedSize = (size: number): number => size * 1.01 + 1024;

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
