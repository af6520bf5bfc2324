import type { Exchange } from "../../http/exchange.js";
import { BYTES_TYPE, isJsonType, parseContentType, withCharset } from "../../http/headers.js";
import type { Reply } from "../../http/response/reply.js";
import { EVENT_STREAM } from "../../http/response/server-sent-events.js";
import { fieldOf } from "../../models/schema.js";
import { isList, isStructured } from "../parameters/parameter.js";
import type { RouteOptions } from "../route-types.js";

const MEDIA_TYPE = /^[\w!#$&^.+*-]+\/[\w!#$&^.+*-]+( *;[ -~]*)?$/;

/** How values are written under a media type. Undefined where it holds only text or bytes. */
export function formatFor(mediaType: string): "json" | "jsonl" | undefined {
  const { type } = parseContentType(mediaType);
  return isJsonType(type) ? "json" : /ndjson|jsonl/.test(type) ? "jsonl" : undefined;
}

/** The `Content-Type` of a route's responses. For a range such as `image/*`, the handler sets the real one. */
export const contentTypeFor = (mediaType: string): string =>
  parseContentType(mediaType).type.includes("*") ? BYTES_TYPE : withCharset(mediaType);

export function checkMediaType({ mediaType, format, response }: RouteOptions): void {
  if (mediaType === undefined) return;
  if (typeof mediaType !== "string" || !MEDIA_TYPE.test(mediaType))
    throw new TypeError(`mediaType is ${JSON.stringify(mediaType)}. Give a type such as "text/csv" or "image/png".`);
  if (format === "sse" && parseContentType(mediaType).type !== EVENT_STREAM)
    throw new TypeError(`Server-sent events are always ${EVENT_STREAM}. Remove mediaType, or format.`);
  if (!response || format || formatFor(mediaType)) return;
  const { node } = fieldOf(response, "The response");
  if (isStructured(node) || isList(node))
    throw new TypeError(`response would be written as JSON, but mediaType is "${mediaType}". Remove one of them.`);
}

/** Gives the route's type to a `reply.stream` or `reply.file` that has neither a type nor a status of its own. */
export function applyMediaType(reply: Reply, contentType: string, exchange: Exchange): void {
  const isUntyped = reply.resolve !== undefined || reply.headers.get("content-type") === BYTES_TYPE;
  if (!isUntyped || !reply.hasDefaultStatus || contentType === BYTES_TYPE) return;
  const { headers } = exchange.response;
  if (!headers.has("content-type")) headers.set("content-type", contentType);
}
