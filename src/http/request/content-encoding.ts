import { HttpError } from "../errors.js";
import type { Exchange } from "../exchange.js";
import { readRewritten, type SizeLimit } from "./body.js";
import type { Encoding } from "./decompress.js";
import type { ChunkSink } from "./incoming.js";

const ENCODINGS = new Map<string, Encoding>([
  ["gzip", "gzip"],
  ["x-gzip", "gzip"],
  ["deflate", "deflate"],
  ["br", "br"],
]);

/** Some clients put their charset in this header. */
const NO_ENCODING = /^(identity|utf-?8|)$/;

function encodingOf({ incoming }: Exchange): Encoding | undefined {
  const header = incoming.header("content-encoding");
  if (header === undefined) return undefined;
  const names = header.split(",").map((name) => name.trim().toLowerCase());
  const [name, second] = names.filter((each) => !NO_ENCODING.test(each));
  if (name === undefined) return undefined;
  // Each further layer would multiply the work that a small request can cause.
  if (second === undefined && ENCODINGS.has(name)) return ENCODINGS.get(name);
  throw new HttpError(415, "The body's Content-Encoding is not supported. Use one of gzip, deflate and br, or none", {
    headers: { "accept-encoding": "gzip, deflate, br" },
  });
}

/** Feeds the body to `sink` with its `Content-Encoding` undone. The limit counts the decoded bytes. */
export async function feedDecodedBody(exchange: Exchange, limit: SizeLimit, sink: ChunkSink): Promise<void> {
  const encoding = encodingOf(exchange);
  if (!encoding) return exchange.body.feed(exchange.limits, limit, sink);
  const { decompressBody } = await import("./decompress.js");
  return decompressBody(exchange, encoding, limit, sink);
}

/** The whole body, with its `Content-Encoding` undone, for a parser: user code must not get these bytes. */
export function decodedBodyBytes(exchange: Exchange, needsExactNumbers = false): Uint8Array | Promise<Uint8Array> {
  const rewritten = readRewritten(exchange.incoming, exchange.limits, needsExactNumbers);
  if (rewritten) return rewritten;
  if (!encodingOf(exchange)) {
    const { bufferedBody } = exchange.incoming;
    // With no promise for its body, a synchronous route makes none at all.
    if (bufferedBody && bufferedBody.length <= exchange.limits.bodySize) return bufferedBody;
    return exchange.body.bytes(exchange.limits);
  }
  const chunks: Uint8Array[] = [];
  return feedDecodedBody(exchange, "bodySize", (chunk) => void chunks.push(chunk)).then(() => Buffer.concat(chunks));
}
