import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { HttpError } from "../http/errors.js";
import type { Incoming } from "../http/request/incoming.js";
import { preconditionStatus } from "../http/response/conditions.js";
import { Reply } from "../http/response/reply.js";
import { ASSETS } from "./asset-data.js";

export type AssetName = keyof typeof ASSETS;

const typeOf = (name: string) => (name.endsWith(".js") ? "application/javascript" : `text/${name.split(".").at(-1)}`);

/** Responds with a file of the docs pages. It is unpacked first, since Next.js drops a response's `Content-Encoding`. */
export async function sendAsset(name: AssetName, incoming: Incoming): Promise<Reply> {
  const { hash, gzipBase64 } = ASSETS[name];
  const etag = `"${hash}"`;
  const status = preconditionStatus(incoming, { etag, lastModified: undefined });
  if (status === 412) throw new HttpError(412);
  if (status === 304) return new Reply(304, ["etag", etag], null);
  const bytes = await promisify(gunzip)(Buffer.from(gzipBase64, "base64"));
  return new Reply(200, ["etag", etag, "content-type", `${typeOf(name)}; charset=utf-8`], bytes);
}
