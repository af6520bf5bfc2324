import type { Exchange } from "../../http/exchange.js";
import { BYTES_TYPE, isJsonType, parseContentType } from "../../http/headers.js";
import { HTML_TYPE, JSON_TYPE, TEXT_TYPE } from "../../http/response/builders.js";
import { lateReplyError, NO_ITEM_YET, pullWithReply, withHeaderDeadline } from "../../http/response/generator.js";
import { asBody, type Body, isResponse, Reply } from "../../http/response/reply.js";
import { EVENT_STREAM, ServerSentEvent, withPings } from "../../http/response/server-sent-events.js";
import { allowsBody, isRedirect } from "../../http/status.js";
import {
  END,
  isGenerator,
  isNativeStream,
  mapPull,
  type Pull,
  pullFrom,
  type Source,
  startingWith,
} from "../../http/stream.js";
import type { Output } from "../../models/compiler/output.js";
import { asData, asText } from "../../models/json/dump.js";
import { indentJson } from "../../models/json/indent.js";
import { withDisconnectDeadline, withShutdownDeadline } from "../deadlines.js";
import type { Route } from "../route.js";
import { encoderOf } from "./encoder.js";
import { applyMediaType, contentTypeFor, formatFor } from "./media-type.js";

export const JSON_LINES = "application/jsonl";

const isStreamed = (value: unknown): value is Source<unknown> =>
  typeof value === "object" && value !== null && (Symbol.asyncIterator in value || isGenerator(value));

type Chunk = Uint8Array | typeof END | Promise<Uint8Array | typeof END>;

/** The type that `ctx.response` names, unless it is JSON. */
function nonJsonType({ draft }: Exchange): string | undefined {
  const header = draft?.headers.get("content-type");
  const type = header ? parseContentType(header).type : undefined;
  return type === undefined || isJsonType(type) || type === "text/json" ? undefined : type;
}

/** Puts together the function that turns what a route's handler returned into a reply. */
export function responder(route: Route): (value: unknown, exchange: Exchange) => Reply | Promise<Reply> {
  const { status = 200, format, dump, mediaType } = route.options;
  const ownType = mediaType && contentTypeFor(mediaType);
  const ownFormat = mediaType && formatFor(mediaType);
  /** The route's type, where text and bytes are sent as they are. JSON with a `response` is always checked. */
  const rawType = format || (ownFormat && route.response) ? undefined : ownType;
  const encode = encoderOf(route);
  const indent = dump?.indent;
  const readJson = indent ? (out: Output) => Buffer.from(indentJson(asText(out), indent)) : asBody;
  const toJson = (value: unknown) => encode(value, asText);
  const textType = format === "html" ? HTML_TYPE : format === "text" ? TEXT_TYPE : ownFormat ? undefined : rawType;

  function toText(value: unknown): Uint8Array {
    const text = route.response ? encode(value, asData) : (value ?? "");
    if (text instanceof Uint8Array) return text;
    if (typeof text !== "object") return Buffer.from(`${text}`);
    const expected = format ? `the format is "${format}"` : `it sends ${mediaType ?? "text or bytes"}`;
    throw new Error(`${route.label}: ${expected}, but the handler gave an object. Return a string.`);
  }

  const toRaw = (item: unknown) => (item instanceof Uint8Array ? item : toText(item));

  function toLine(item: unknown): Uint8Array {
    if (item instanceof ServerSentEvent) throw new Error(`${route.label}: it yields an event. Add format: "sse".`);
    return Buffer.from(`${toJson(item)}\n`);
  }

  function toEvent(item: unknown): Uint8Array {
    const event = item instanceof ServerSentEvent ? item : new ServerSentEvent({ data: item ?? null });
    return Buffer.from(event.encode(toJson));
  }

  function toReply(exchange: Exchange, type: string, body: Body, ...lines: string[]): Reply {
    const isTyped = allowsBody(exchange.draft?.status ?? status);
    const reply = Reply.withDefaults(status, isTyped ? ["content-type", ownType ?? type, ...lines] : lines, body);
    reply.owner = exchange;
    return reply;
  }

  /** A reply that the handler made gets the route's media type or redirect status, unless it has its own. */
  function adopt(given: Reply | Response, exchange: Exchange): Reply | Promise<Reply> {
    if (!(given instanceof Reply)) return exchange.adopt(given);
    if (ownType) applyMediaType(given, ownType, exchange);
    if (isRedirect(status) && given.hasDefaultStatus && isRedirect(given.status)) exchange.response.status ??= status;
    return exchange.adopt(given);
  }

  /** How items are written. Under a type that is not JSON, text and bytes are sent as they are. */
  function chunkWriter(first: unknown, source: Source<unknown>, exchange: Exchange): (item: unknown) => Uint8Array {
    if (format) return format === "sse" ? toEvent : textType ? toText : toLine;
    if (ownType)
      return rawType && (!ownFormat || typeof first === "string" || first instanceof Uint8Array) ? toRaw : toLine;
    const type = nonJsonType(exchange);
    if (first instanceof Uint8Array) return type || !route.response ? toRaw : toLine;
    // Under another name for JSON Lines, such as NDJSON, a generator's strings are still its items.
    const isText = typeof first === "string" && type && (!type.includes("json") || isNativeStream(source));
    return isText ? toRaw : toLine;
  }

  function streamReply(items: Pull<unknown>, write: (item: unknown) => Uint8Array, first: Chunk, exchange: Exchange) {
    const body = startingWith([first], mapPull(items, write));
    if (format === "sse")
      return toReply(exchange, EVENT_STREAM, withPings(body), "cache-control", "no-cache", "x-accel-buffering", "no");
    return toReply(exchange, write === toLine ? JSON_LINES : (textType ?? BYTES_TYPE), body);
  }

  /** The headers wait for the first item, so that until then a generator can set them, throw, or return a reply. */
  async function stream(source: Source<unknown>, exchange: Exchange): Promise<Reply> {
    const { items, returned } = pullWithReply(source);
    exchange.afterResponse.open.add(items);
    const reading = items.read();
    const first = await (format === "sse"
      ? withHeaderDeadline(reading)
      : withShutdownDeadline(withDisconnectDeadline(reading, exchange), exchange));
    const instead = returned();
    if (instead) return adopt(instead, exchange);
    const write = chunkWriter(first, source, exchange);
    const toFirstChunk = (item: unknown) => {
      if (returned()) throw lateReplyError(`${route.label}: it`);
      return item === END ? END : write(item);
    };
    try {
      const chunk = first === NO_ITEM_YET ? reading.then(toFirstChunk) : toFirstChunk(first);
      // If the body is never read, nothing else would handle a rejection.
      if (chunk instanceof Promise) chunk.catch(() => {});
      const reply = streamReply(items, write, chunk, exchange);
      reply.canSkipBody = first === END || Array.isArray(source);
      return await exchange.adopt(reply);
    } catch (error) {
      // The generator's own cleanup comes before that of its dependencies.
      await items.cancel();
      throw error;
    }
  }

  /** A reply for text or bytes that the route or its handler has given a type. Undefined for any other value. */
  function rawReply(value: unknown, exchange: Exchange): Reply | undefined {
    // A HEAD route returns nothing, and may say how long the body of a GET is.
    if (value === undefined && route.method === "HEAD" && exchange.draft?.headers.has("content-length"))
      return toReply(exchange, textType ?? JSON_TYPE, null);
    const type = rawType ?? (format === "json" ? undefined : nonJsonType(exchange));
    if (type === undefined) return undefined;
    if (typeof value === "string" && (rawType || !type.includes("json"))) return toReply(exchange, type, toText(value));
    if (ArrayBuffer.isView(value))
      return toReply(exchange, type, new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    if (value instanceof ArrayBuffer) return toReply(exchange, type, new Uint8Array(value));
    if (!(value instanceof Blob)) return undefined;
    const reply = toReply(exchange, type, pullFrom(value.stream()));
    reply.headers.set("content-length", `${value.size}`);
    reply.canSkipBody = true;
    return reply;
  }

  return (value, exchange) => {
    if (typeof value === "object" && !Array.isArray(value)) {
      if (value instanceof Reply || isResponse(value)) return adopt(value, exchange);
      // Written as JSON, an error that was meant to be thrown would be a 200 that shows its insides.
      if (value instanceof Error) throw value;
      if (isStreamed(value)) return stream(value, exchange);
    }
    if (format === "sse" || format === "jsonl") return stream([value], exchange);
    if (!allowsBody(exchange.draft?.status ?? status)) return exchange.adopt(toReply(exchange, "", null));
    const raw = (rawType || exchange.draft) && rawReply(value, exchange);
    if (raw) return exchange.adopt(raw);
    return exchange.adopt(toReply(exchange, textType ?? JSON_TYPE, textType ? toText(value) : encode(value, readJson)));
  };
}
