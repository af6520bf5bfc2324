import type { IncomingMessage } from "node:http";
import type { Rejection } from "../rejections.js";

/** `request.headers` keeps only the first `Host`. */
function countHosts({ rawHeaders }: IncomingMessage): number {
  let count = 0;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at] as string;
    if (name.length === 4 && name.toLowerCase() === "host") count++;
  }
  return count;
}

/**
 * The rules of RFC 9112 (3.2 and 6.1) that Node's parser does not enforce. A proxy and the app could each read such a
 * request in their own way. A `Host` that is no host is rejected only where it is read, since probes and clients of a
 * Unix socket send such values.
 */
export function rejectionOfHead(request: IncomingMessage): Rejection | undefined {
  const { host, "transfer-encoding": codings } = request.headers;
  if (host === undefined) {
    if (request.httpVersion === "1.1") return [400, "The request has no Host header"];
  } else if (countHosts(request) > 1 || host.includes(",")) return [400, "The request has more than one Host header"];
  if (codings === undefined) return undefined;
  if (request.httpVersion === "1.0") return [400, "HTTP/1.0 has no Transfer-Encoding. Send a Content-Length"];
  if (/^(identity\s*,\s*)?chunked$/i.test(codings)) return undefined;
  // Without chunks at the end, the body's length is unknown.
  const status = /,\s*chunked$/i.test(codings) ? 501 : 400;
  return [status, "The only Transfer-Encoding that is supported is chunked. To compress a body, use Content-Encoding"];
}

/** The declared length of the body. A chunked one may have any length. */
export function bodyLengthOf({ headers }: IncomingMessage): number {
  return headers["transfer-encoding"] === undefined ? Number(headers["content-length"] ?? 0) : Infinity;
}
