import { once } from "node:events";
import { ReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, dirname, extname, resolve } from "node:path";
import type { Readable } from "node:stream";
import { HttpError } from "../errors.js";
import { BYTES_TYPE, withCharset } from "../headers.js";
import type { Incoming } from "../request/incoming.js";
import { pullFrom } from "../stream.js";
import { escapeByte } from "../url.js";
import { Reply } from "./reply.js";

const CONDITIONS = ["range", "if-range", "if-match", "if-none-match", "if-modified-since", "if-unmodified-since"];

/** The request's conditions, with a range put as RFC 9110 means it where `send` would read it otherwise. */
async function conditionsOf(incoming: Incoming, path: string): Promise<Record<string, string>> {
  // By now the handler of any other method has acted, and it is too late for a 412.
  if (incoming.method !== "GET" && incoming.method !== "HEAD") return {};
  const asked: Record<string, string> = Object.fromEntries(
    CONDITIONS.map((name) => [name, incoming.header(name)]).filter(([, value]) => value),
  );
  const file = asked.range && (await stat(path).catch(() => undefined));
  if (!file) return asked;
  const { range = "", "if-range": version, ...others } = asked;
  // A later date is another version too: a file may have been replaced by an older one.
  if (version && !version.includes('"') && Date.parse(version) !== Date.parse(file.mtime.toUTCString())) return others;
  return Number(/^bytes=-(\d+)$/.exec(range)?.[1]) > file.size ? { ...asked, range: "bytes=0-" } : asked;
}

/**
 * Responds with a file, honouring ranges and conditions. The caller has decided that the path may be served. Its type is
 * that of the `name` that it is sent under, else that of its own.
 */
export async function sendFile(path: string, incoming: Incoming, isConditional = true, name = ""): Promise<Reply> {
  const { default: send } = await import("@fastify/send");
  const request = { method: incoming.method, headers: isConditional ? await conditionsOf(incoming, path) : {} };
  const absolute = resolve(path);
  const options = { root: dirname(absolute), dotfiles: "allow", index: false, cacheControl: false } as const;
  const { type, statusCode, headers, stream } = await send(
    request as unknown as Readable,
    `/${encodeURIComponent(basename(absolute))}`,
    options,
  );
  if (type !== "file") {
    stream.destroy();
    const range = headers["Content-Range"];
    if (statusCode >= 500) throw new Error(`The file ${absolute} cannot be read.`);
    const keepsStatus = statusCode === 412 || statusCode === 416;
    throw new HttpError(keepsStatus ? statusCode : 404, undefined, {
      headers: range ? { "content-range": range } : {},
    });
  }
  const named = send.mime.getType(extname(name));
  if (statusCode !== 304)
    headers["Content-Type"] = named ? withCharset(named) : (headers["Content-Type"] ?? BYTES_TYPE);
  const lines = Object.entries(headers).flatMap(([name, value]) => [name.toLowerCase(), `${value}`]);
  // Once it is open, a dependency's cleanup may remove it.
  if (stream instanceof ReadStream && stream.pending) await once(stream, "ready");
  return Object.assign(new Reply(statusCode, lines, pullFrom(stream)), { isFile: true });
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
