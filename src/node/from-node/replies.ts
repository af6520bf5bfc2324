import type { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { HeaderMap, type HeadersInput, withLowerCaseNames } from "../../http/headers.js";
import { bodyOf } from "../../http/response/from-response.js";
import { removeHopByHop } from "../../http/response/hop-by-hop.js";
import { isStream, Reply } from "../../http/response/reply.js";
import { phraseOf } from "../../http/status.js";
import { pullFrom } from "../../http/stream.js";
import { setHeaders, valuesOn } from "../messages/set-headers.js";

/** The response that a handler has written. */
export async function toReply(response: IncomingMessage, method: string): Promise<Reply> {
  const status = response.statusCode as number;
  const headers = new HeaderMap(withLowerCaseNames(response.rawHeaders));
  removeHopByHop(headers, status);
  headers.delete("connection");
  // A HEAD's body stays a stream, so that its length is still that of a GET.
  const stream = pullFrom<Uint8Array>(response);
  const reply = new Reply(status, headers.lines, method === "HEAD" ? stream : await bodyOf(stream));
  reply.canSkipBody = true;
  return reply;
}

/** A route's body never passes through `res`, so what middleware says about it, as `compression` does, is false. */
const BODY_HEADERS = new Set(["content-length", "content-encoding", "content-range", "transfer-encoding"]);

/** Copies what middleware has set. A header that is the same already is left in its place. */
export function copyHeaders(res: ServerResponse, to: Headers, names = res.getHeaderNames()): void {
  for (const name of names) {
    const values = valuesOn(res, name);
    if (BODY_HEADERS.has(name) || to.get(name) === values.join(", ")) continue;
    to.delete(name);
    for (const value of values) to.append(name, value);
  }
}

/** Shows a route's reply to the middleware that hooks `writeHead`, and gives the reply the headers that result. */
export function writeHeadOf(reply: Reply, res: ServerResponse): void {
  const { status, body, headerMap } = reply;
  setHeaders(res, headerMap.lines);
  if (body !== null && !isStream(body)) res.setHeader("content-length", body.length);
  res.writeHead(status);
  for (const name of [...headerMap.keys()]) if (!res.hasHeader(name) && !BODY_HEADERS.has(name)) headerMap.delete(name);
  copyHeaders(res, headerMap);
}

/** An error of the `http-errors` package, or one like it. */
interface StatusError {
  readonly status?: unknown;
  readonly statusCode?: unknown;
  readonly expose?: unknown;
  readonly message?: string;
  readonly headers?: HeadersInput;
}

/** As in Express, an error that names a status gets that status. Its message is sent only if it says `expose`. */
export function toThrown(error: unknown, exchange: Exchange): unknown {
  if (error instanceof HttpError || typeof error !== "object" || error === null) return error;
  const { statusCode, status = statusCode, expose, message, headers } = error as StatusError;
  if (typeof status !== "number" || !Number.isInteger(status) || status < 400 || status > 599) return error;
  if (status >= 500) exchange.reportFailure(error, "middleware", "The request failed");
  return new HttpError(status, expose === true ? message : phraseOf(status), {
    cause: error,
    ...(headers && { headers }),
  });
}
