import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { HttpError } from "../http/errors.js";
import type { Incoming } from "../http/request/incoming.js";
import { acceptedEncoding } from "../http/response/accept-encoding.js";
import { preconditionStatus } from "../http/response/conditions.js";
import { Reply } from "../http/response/reply.js";
import { ASSETS } from "./asset-data.js";

export type AssetName = keyof typeof ASSETS;

const typeOf = (name: string) => (name.endsWith(".js") ? "application/javascript" : `text/${name.split(".").at(-1)}`);

/** Responds with a file of the docs pages: gzipped, as it is stored, unless the client does not accept that. */
export async function sendAsset(name: AssetName, incoming: Incoming): Promise<Reply> {
  const { hash, gzipBase64 } = ASSETS[name];
  const isGzip = acceptedEncoding(incoming.header("accept-encoding") ?? "", [{ name: "gzip" }]) !== undefined;
  const etag = isGzip ? `"${hash}-gzip"` : `"${hash}"`;
  const headers = ["etag", etag, "vary", "Accept-Encoding"];
  const status = preconditionStatus(incoming, { etag, lastModified: undefined });
  if (status === 412) throw new HttpError(412);
  if (status === 304) return new Reply(304, headers, null);
  headers.push("content-type", `${typeOf(name)}; charset=utf-8`, ...(isGzip ? ["content-encoding", "gzip"] : []));
  const stored = Buffer.from(gzipBase64, "base64");
  return new Reply(200, headers, isGzip ? stored : await promisify(gunzip)(stored));
}
