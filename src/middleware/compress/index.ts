import type { Transform } from "node:stream";
import { promisify } from "node:util";
import zlib from "node:zlib";
import { exchangeOf } from "../../http/exchange.js";
import { parseContentType } from "../../http/headers.js";
import type { Middleware } from "../../http/middleware.js";
import { bytesOf, isStream, type Reply } from "../../http/response/reply.js";
import { allowsBody } from "../../http/status.js";
import { checkOptions } from "../../models/options.js";
import { addVary } from "../vary.js";
import { compressedStream } from "./stream.js";

/** The options of `compress`. */
export interface CompressOptions {
  /** Bodies of fewer bytes are sent as they are: 500 by default. */
  minimumSize?: number;
  /** The encodings on offer, the preferred one first: `["br", "gzip"]` by default. */
  encodings?: readonly ("br" | "gzip")[];
  /** From 1, the quickest, to 9, the smallest: 6 by default. */
  gzipLevel?: number;
  /** From 0, the quickest, to 11, the smallest: 4 by default. */
  brotliQuality?: number;
}

interface Encoding {
  readonly name: string;
  /** Up to this size, compressing synchronously blocks the event loop only briefly, and saves the trip to a thread. */
  readonly maxSyncBytes: number;
  sync(bytes: Uint8Array): Uint8Array;
  async(bytes: Uint8Array): Promise<Uint8Array>;
  open(): Transform;
}

const SMALL = 16 * 1024;

const gzip = (level: number): Encoding => ({
  name: "gzip",
  maxSyncBytes: SMALL,
  sync: (bytes) => zlib.gzipSync(bytes, { level }),
  async: (bytes) => promisify(zlib.gzip)(bytes, { level }),
  open: () => zlib.createGzip({ level, flush: zlib.constants.Z_SYNC_FLUSH }),
});

function brotli(quality: number): Encoding {
  const { BROTLI_PARAM_QUALITY, BROTLI_PARAM_LGWIN, BROTLI_OPERATION_FLUSH } = zlib.constants;
  // The default window, 4 MiB, would be held for each open stream.
  const params = { [BROTLI_PARAM_QUALITY]: quality, [BROTLI_PARAM_LGWIN]: 18 };
  return {
    name: "br",
    maxSyncBytes: quality <= 6 ? SMALL : 0,
    sync: (bytes) => zlib.brotliCompressSync(bytes, { params }),
    async: (bytes) => promisify(zlib.brotliCompress)(bytes, { params }),
    open: () => zlib.createBrotliCompress({ params, flush: BROTLI_OPERATION_FLUSH }),
  };
}

/** The encoding that the client rates highest, unless it rates none above the plain body. */
function negotiate(accepted: string, offered: readonly Encoding[]): Encoding | undefined {
  const ratings = new Map<string, number>();
  for (const item of accepted.toLowerCase().split(",")) {
    const [name = "", parameter = "q=1"] = item.split(";").map((part) => part.trim());
    ratings.set(name, Number(/^q\s*=(.*)/.exec(parameter)?.[1]) || 0);
  }
  const ratingOf = (name: string) => ratings.get(name) ?? ratings.get("*") ?? 0;
  const best = Math.max(ratingOf("identity"), ...offered.map(({ name }) => ratingOf(name)));
  return best > 0 ? offered.find(({ name }) => ratingOf(name) === best) : undefined;
}

/** Formats that are compressed already, and event streams, which proxies hold back once they are encoded. */
const UNCOMPRESSED_TYPES =
  /^(text\/event-stream|image\/(?!svg|bmp|x-icon|vnd\.microsoft\.icon).*|(video|audio)\/.*|font\/woff2?|application\/(x-)?(pdf|zip|gzip|zstd|bzip2|xz|7z-compressed|vnd\.rar|vnd\.openxmlformats.*|.*\+zip))$/;

function isCompressible({ status, headers, body }: Reply, minimumSize: number): boolean {
  if (body === null || !allowsBody(status) || status === 206) return false;
  const size = isStream(body) ? Number(headers.get("content-length") ?? Infinity) : body.length;
  if (size < minimumSize || headers.has("content-encoding") || headers.has("content-range")) return false;
  if (/\bno-transform\b/i.test(headers.get("cache-control") ?? "")) return false;
  return !UNCOMPRESSED_TYPES.test(parseContentType(headers.get("content-type") ?? "").type);
}

function encoded(reply: Reply, { name }: Encoding, body: Reply["body"]): Reply {
  const { headers } = reply;
  reply.body = body;
  reply.hadLength = headers.has("content-length");
  headers.set("content-encoding", name);
  // These describe the plain bytes.
  for (const stale of ["content-length", "accept-ranges", "content-digest", "repr-digest"]) headers.delete(stale);
  const tag = headers.get("etag");
  if (tag && !tag.startsWith("W/")) headers.set("etag", `W/${tag}`);
  return reply;
}

function encode(reply: Reply, encoding: Encoding): Reply | Promise<Reply> {
  if (isStream(reply.body)) return encoded(reply, encoding, compressedStream(reply.body, encoding.open));
  const plain = bytesOf(reply.body);
  const ifSmaller = (packed: Uint8Array) => (packed.length < plain.length ? encoded(reply, encoding, packed) : reply);
  if (plain.length <= encoding.maxSyncBytes) return ifSmaller(encoding.sync(plain));
  return encoding.async(plain).then(ifSmaller);
}

/** A 304 replaces the headers that a cache holds, so it needs those of the compressed response. */
function notModified(reply: Reply, ifNoneMatch = ""): Reply {
  addVary(reply.headerMap, "Accept-Encoding");
  const weak = `W/${reply.headers.get("etag")}`;
  if (ifNoneMatch.includes(weak)) reply.headers.set("etag", weak);
  return reply;
}

function checkRange(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new TypeError(`compress: ${name} is ${value}. Use a whole number from ${min} to ${max}.`);
}

/**
 * Compresses responses with Brotli or gzip, streams included. Event streams, ranges and media are left as they are.
 *
 * @example
 * app.use(compress({ minimumSize: 1000 }));
 */
export function compress(options: CompressOptions = {}): Middleware {
  checkOptions("compress", options, "minimumSize encodings gzipLevel brotliQuality");
  const minimumSize = checkRange("minimumSize", options.minimumSize ?? 500, 0, Number.MAX_SAFE_INTEGER);
  const offered = (options.encodings ?? ["br", "gzip"]).map((name) => {
    if (name === "br") return brotli(checkRange("brotliQuality", options.brotliQuality ?? 4, 0, 11));
    if (name === "gzip") return gzip(checkRange("gzipLevel", options.gzipLevel ?? 6, 1, 9));
    throw new TypeError(`compress: "${name}" is not an encoding that it has. Use "br" or "gzip".`);
  });

  return (ctx, next) =>
    next().then((reply) => {
      if (reply.status === 304) return notModified(reply, exchangeOf(ctx).incoming.header("if-none-match"));
      if (!isCompressible(reply, minimumSize)) return reply;
      addVary(reply.headerMap, "Accept-Encoding");
      const encoding = negotiate(exchangeOf(ctx).incoming.header("accept-encoding") ?? "", offered);
      return encoding ? encode(reply, encoding) : reply;
    });
}
