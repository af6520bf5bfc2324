import { once } from "node:events";
import { ReadStream } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { Readable } from "node:stream";
import { HttpError } from "./errors.js";
import type { Incoming } from "./incoming.js";
import { Reply } from "./reply.js";
import { pullFrom } from "./stream.js";
import { escapeByte } from "./url.js";

const CONDITIONS = ["range", "if-range", "if-match", "if-none-match", "if-modified-since", "if-unmodified-since"];

/** Answers with a file, honouring ranges and conditions. The caller has decided that the path may be served. */
export async function sendFile(path: string, incoming: Incoming, isConditional = true): Promise<Reply> {
  const { default: send } = await import("@fastify/send");
  const asked = isConditional ? CONDITIONS.map((name) => [name, incoming.header(name)]) : [];
  const request = { method: incoming.method, headers: Object.fromEntries(asked.filter(([, value]) => value)) };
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
    const isRefusal = statusCode === 412 || statusCode === 416;
    throw new HttpError(isRefusal ? statusCode : 404, undefined, { headers: range ? { "content-range": range } : {} });
  }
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
