import { isUtf8 } from "node:buffer";
import { type HeaderMap, splitList } from "../headers.js";
import { unlessAborted } from "../lifecycle/waiting.js";
import { allowsBody } from "../status.js";
import { type ByteStream, END, startingWith } from "../stream.js";
import { bytesOf, isStream, type Reply } from "./reply.js";

const GZIP = [0x1f, 0x8b];
const ZSTD = [0x28, 0xb5, 0x2f, 0xfd];
const SAMPLE_BYTES = 1024;

/** What `fetch` decodes on every runtime. Only some decode zstd. */
const ALWAYS_DECODED = new Set(["gzip", "x-gzip", "deflate", "br"]);

const codingsOf = (headers: Headers) => splitList(headers.get("content-encoding")?.toLowerCase() ?? "");

/** Whether `fetch` has decoded this response's body, although it leaves the headers as they came. */
export function isDecoded({ url, headers }: Response): boolean {
  const codings = url ? codingsOf(headers) : [];
  return codings.length > 0 && codings.every((coding) => ALWAYS_DECODED.has(coding));
}

/** Removes the headers that describe the encoded bytes. */
export function removeEncoding(headers: HeaderMap): void {
  for (const name of ["content-encoding", "content-length", "content-md5", "content-digest", "repr-digest", "digest"])
    headers.delete(name);
}

const isText = (bytes: Uint8Array) =>
  bytes.length > 1 && isUtf8(bytes) && bytes.every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d));

/** Brotli and raw deflate have no magic number, so their start is decoded on trial. */
async function decodes(coding: "br" | "deflate", sample: Uint8Array): Promise<boolean> {
  // Some text happens to be a valid start of either.
  if (isText(sample)) return false;
  const { brotliDecompressSync, inflateSync, inflateRawSync, constants } = await import("node:zlib");
  const finishFlush = coding === "br" ? constants.BROTLI_OPERATION_FLUSH : constants.Z_SYNC_FLUSH;
  return (coding === "br" ? [brotliDecompressSync] : [inflateSync, inflateRawSync]).some((decode) => {
    try {
      decode(sample, { finishFlush, maxOutputLength: 16 * SAMPLE_BYTES });
      return true;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE";
    }
  });
}

/** Whether a body that starts with `sample` can be in this coding. One that `fetch` cannot decode is trusted. */
async function canBeEncoded(coding: string | undefined, sample: Uint8Array): Promise<boolean> {
  if (sample.length === 0) return false;
  const startsWith = (magic: number[]) => magic.every((byte, at) => at >= sample.length || sample[at] === byte);
  if (coding === "gzip" || coding === "x-gzip") return startsWith(GZIP);
  if (coding === "zstd") {
    const isSkippableFrame = sample[1] === 0x2a && sample[2] === 0x4d && sample[3] === 0x18;
    return startsWith(ZSTD) || isSkippableFrame || !("createZstdDecompress" in (await import("node:zlib")));
  }
  return coding === "br" || coding === "deflate" ? decodes(coding, sample) : true;
}

/** The first chunk that is not empty. Cancelling the source at an abort would make it look complete, so this rejects. */
function firstChunk(source: ByteStream, signal: AbortSignal): Promise<Uint8Array | typeof END> {
  const read = async () => {
    let chunk = await source.read();
    while (chunk !== END && chunk.length === 0) chunk = await source.read();
    return chunk;
  };
  signal.throwIfAborted();
  return unlessAborted(read(), signal);
}

/**
 * Removes a `Content-Encoding` that the body does not have. Once a fetched response has been rebuilt, or its headers
 * copied, only its first bytes can tell it from a body that the app has compressed itself.
 */
export async function checkEncoding(reply: Reply, signal: AbortSignal): Promise<Reply> {
  const { body, status, headerMap } = reply;
  // A range starts in the middle of the encoded bytes, and a file is never decoded.
  if (body === null || !allowsBody(status) || status === 206 || reply.isFile) return reply;
  // Headers with neither of these are the app's own, and are sent as they are.
  if (!headerMap.has("date") && !headerMap.has("content-length")) return reply;
  const first = isStream(body) ? await firstChunk(body, signal) : bytesOf(body);
  if (isStream(body)) reply.body = startingWith([first], body);
  const sample = first === END ? new Uint8Array() : first.subarray(0, SAMPLE_BYTES);
  if (!(await canBeEncoded(codingsOf(headerMap).at(-1), sample))) removeEncoding(headerMap);
  return reply;
}
