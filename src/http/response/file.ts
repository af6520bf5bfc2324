import { once } from "node:events";
import { ReadStream, type Stats } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, dirname, extname, resolve } from "node:path";
import type { Readable } from "node:stream";
import { requireFileSystem } from "../../platform/workers.js";
import { HttpError } from "../errors.js";
import { BYTES_TYPE, withCharset } from "../headers.js";
import type { Incoming } from "../request/incoming.js";
import { checkedStatus } from "../status.js";
import { mapPull, pullFrom, toBytes } from "../stream.js";
import { escapeByte } from "../url.js";
import { preconditionStatus, requestedRange } from "./conditions.js";
import { etagOf, lastModifiedOf } from "./file-validators.js";
import { Reply } from "./reply.js";

/** What the app has chosen for a file's response. */
export interface FileOptions {
  /** With any but 200, the whole file is sent, whatever the request's conditions and range. */
  readonly status?: number | undefined;
  /** The name that it is sent under, whose extension gives its type before the file's own does. */
  readonly name?: string | undefined;
  readonly etag?: string | undefined;
  readonly lastModified?: string | undefined;
}

const NOT_FOUND_CODES = new Set(["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ERR_INVALID_ARG_VALUE"]);

async function statFile(path: string): Promise<Stats> {
  const stats = await stat(path).catch((cause) => {
    if (!NOT_FOUND_CODES.has(cause.code)) throw new Error(`The file ${path} cannot be read.`, { cause });
  });
  // Reading a pipe or a device might never end.
  if (!stats?.isFile()) throw new HttpError(404);
  return stats;
}

/** Opens a file, or a range of it. `send` is given no conditions, since it cannot compare them with our validators. */
async function openFile(path: string, method: string, range: string | undefined, name = "") {
  const { default: send } = await import("@fastify/send");
  const { type, statusCode, headers, stream } = await send(
    { method, headers: { range } } as unknown as Readable,
    `/${encodeURIComponent(basename(path))}`,
    { root: dirname(path), dotfiles: "allow", index: false, cacheControl: false, etag: false, lastModified: false },
  );
  const { "Content-Range": contentRange, "Content-Length": length, "Content-Type": ownType = BYTES_TYPE } = headers;
  const framing: [string, string][] = contentRange ? [["content-range", contentRange]] : [];
  if (type !== "file") {
    stream.destroy();
    if (statusCode >= 500) throw new Error(`The file ${path} cannot be read.`);
    throw new HttpError(statusCode === 416 ? 416 : 404, undefined, { headers: framing });
  }
  framing.push(["content-length", `${length}`]);
  // Once it is open, a dependency's cleanup may remove it.
  if (stream instanceof ReadStream && stream.pending) await once(stream, "ready");
  const namedType = send.mime.getType(extname(name));
  const body = mapPull(pullFrom(stream), toBytes);
  return { status: statusCode, mediaType: namedType ? withCharset(namedType) : ownType, framing, body };
}

/** Responds with a file, honouring conditions and ranges. The caller has decided that the path may be served. */
export async function sendFile(path: string, incoming: Incoming, options: FileOptions = {}): Promise<Reply> {
  requireFileSystem("reply.file", "Send the file from static assets or a bucket, with reply.stream.");
  const absolute = resolve(path);
  const stats = await statFile(absolute);
  const status = checkedStatus(options.status ?? 200);
  const { etag = await etagOf(absolute, stats), lastModified = lastModifiedOf(stats) } = options;
  const defaults = ["accept-ranges", "bytes", "etag", etag, ...(lastModified ? ["last-modified", lastModified] : [])];
  // By now the handler of any other method has acted, and it is too late for a 412.
  const isConditional = status === 200 && (incoming.method === "GET" || incoming.method === "HEAD");
  const outcome = isConditional ? preconditionStatus(incoming, { etag, lastModified }) : 200;
  if (outcome === 412) throw new HttpError(412);
  if (outcome === 304) return Object.assign(Reply.withDefaults(200, defaults, null), { status: 304 });

  let range = isConditional ? requestedRange(incoming, { etag, lastModified }) : undefined;
  // `send` rejects a suffix that is longer than the file, which RFC 9110 reads as all of it.
  if (Number(/^bytes=-(\d+)$/.exec(range ?? "")?.[1]) > stats.size) range = "bytes=0-";
  const file = await openFile(absolute, incoming.method, range, options.name);
  const sent = Reply.withDefaults(200, [...defaults, "content-type", file.mediaType], file.body);
  sent.headerMap.assign(file.framing);
  if (file.status === 206) sent.status = 206;
  else if (options.status !== undefined) sent.status = status;
  sent.isFile = true;
  sent.canSkipBody = true;
  return sent;
}

/** A `Content-Disposition` that keeps any name intact (RFC 6266), with a plain one beside it for old clients. */
export function disposition(kind: string, name: string): string {
  const plain = name.replace(/[^\x20-\x7e]|["\\%]/g, "_");
  if (plain === name) return `${kind}; filename="${name}"`;
  const encoded = Buffer.from(name)
    .toString("latin1")
    .replace(/[^\w.~-]/g, escapeByte);
  return `${kind}; filename="${plain}"; filename*=utf-8''${encoded}`;
}
