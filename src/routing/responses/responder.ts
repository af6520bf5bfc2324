import type { Exchange } from "../../http/exchange.js";
import { BYTES_TYPE } from "../../http/headers.js";
import { HTML_TYPE, JSON_TYPE, TEXT_TYPE } from "../../http/response/builders.js";
import { asBody, type Body, isResponse, Reply } from "../../http/response/reply.js";
import { EVENT_STREAM, ServerSentEvent, withPings } from "../../http/response/server-sent-events.js";
import { allowsBody, checkedStatus } from "../../http/status.js";
import { END, isGenerator, mapPull, type Pull, pullFrom, type Source, startingWith } from "../../http/stream.js";
import { writerOf } from "../../models/compiler/compile.js";
import { defaultOf } from "../../models/compiler/defaults.js";
import { planOf } from "../../models/compiler/dump-plan.js";
import type { Writer } from "../../models/compiler/node.js";
import { Output } from "../../models/compiler/output.js";
import { DEFAULT_DEPTH, FAILED } from "../../models/compiler/run.js";
import { showLoc } from "../../models/issues.js";
import { asData, asText } from "../../models/json/dump.js";
import { indentJson } from "../../models/json/read.js";
import { writeAny } from "../../models/json/write.js";
import { withDisconnectDeadline, withShutdownDeadline } from "../deadlines.js";
import type { Route } from "../route.js";

export const JSON_LINES = "application/jsonl";

/** Checks and writes a value, and gives what `read` makes of the bytes. */
export type Encode = <T>(value: unknown, read: (out: Output) => T) => T;

/** A mismatch is the app's bug, so it is no `ValidationError`: no handler for those may send it on to the client. */
export function encoderOf({ label, response, options, limits }: Route): Encode {
  // What came in at the limit on nesting may go out again inside an envelope.
  const headroom = { depth: Math.max(limits.depth, DEFAULT_DEPTH) + 50 };
  const plan = planOf(options.dump ?? {});
  const write: Writer = response ? writerOf(response.node, plan) : (value, out) => writeAny(value, out, plan);
  const fallback = response && defaultOf(response);
  const whenAbsent: Writer = (_, out) =>
    response?.optional ? out.ascii("null") : write(fallback?.peek() ?? null, out);
  return (value, read) => {
    const out = new Output(headroom);
    try {
      if ((value === undefined ? whenAbsent : write)(value, out) !== FAILED) return read(out);
      if (value === undefined)
        throw new Error(`${label}: the handler gave undefined, which its response does not allow.`);
      const problems = out.issues().map(({ loc, msg }) => `${showLoc(["response", ...loc])}: ${msg}`);
      throw new Error(
        `${label}: the response does not fit ${response ? "its schema" : "in JSON"}. ${problems.join("; ")}`,
      );
    } finally {
      out.release();
    }
  };
}

const isStreamed = (value: unknown): value is Source<unknown> =>
  typeof value === "object" && value !== null && (Symbol.asyncIterator in value || isGenerator(value));

/** Puts together the function that turns what a route's handler returned into a reply. */
export function responder(route: Route): (value: unknown, exchange: Exchange) => Reply | Promise<Reply> {
  const { status = 200, format, dump } = route.options;
  const encode = encoderOf(route);
  const indent = dump?.indent;
  const readJson = indent ? (out: Output) => Buffer.from(indentJson(asText(out), indent)) : asBody;
  const toJson = (value: unknown) => encode(value, asText);
  const textType = format === "html" ? HTML_TYPE : format === "text" ? TEXT_TYPE : undefined;

  function toText(value: unknown): Uint8Array {
    const text = route.response ? encode(value, asData) : (value ?? "");
    if (text instanceof Uint8Array) return text;
    if (typeof text !== "object") return Buffer.from(`${text}`);
    throw new Error(`${route.label}: the format is "${format}", but the handler gave an object. Return a string.`);
  }

  function toLine(item: unknown): Uint8Array {
    if (item instanceof ServerSentEvent) throw new Error(`${route.label}: it yields an event. Add format: "sse".`);
    return Buffer.from(`${toJson(item)}\n`);
  }

  function toReply(exchange: Exchange, type: string, body: Body, ...lines: string[]): Reply | Promise<Reply> {
    const { draft } = exchange;
    const code = draft?.status === undefined ? status : checkedStatus(draft.status);
    const isTyped = allowsBody(code) && !draft?.headers.has("content-type");
    const reply = new Reply(code, isTyped ? ["content-type", type, ...lines] : lines, body);
    reply.owner = exchange;
    return exchange.adopt(reply);
  }

  function events(items: Pull<unknown>, exchange: Exchange) {
    const toEvent = (item: unknown) =>
      item instanceof ServerSentEvent ? item : new ServerSentEvent({ data: item ?? null });
    const body = withPings(mapPull(items, (item) => Buffer.from(toEvent(item).encode(toJson))));
    return toReply(exchange, EVENT_STREAM, body, "cache-control", "no-cache", "x-accel-buffering", "no");
  }

  /** The headers wait for the first item, so that an error before it, such as a 404, is still an ordinary response. */
  async function stream(items: Pull<unknown>, exchange: Exchange): Promise<Reply> {
    const first = await withShutdownDeadline(withDisconnectDeadline(items.read(), exchange), exchange);
    const isRaw = textType !== undefined || (!format && !route.response && first instanceof Uint8Array);
    const toChunk = isRaw ? toText : toLine;
    try {
      const body = startingWith([first === END ? END : toChunk(first)], mapPull(items, toChunk));
      return await toReply(exchange, isRaw ? (textType ?? BYTES_TYPE) : JSON_LINES, body);
    } catch (error) {
      // The generator's own cleanup comes before that of its dependencies.
      await items.cancel();
      throw error;
    }
  }

  return (value, exchange) => {
    if (typeof value === "object" && !Array.isArray(value)) {
      if (value instanceof Reply || isResponse(value)) return exchange.adopt(value);
      // Written as JSON, an error that was meant to be thrown would be a 200 that shows its insides.
      if (value instanceof Error) throw value;
      if (isStreamed(value)) {
        const items = pullFrom(value);
        exchange.afterResponse.open.add(items);
        return format === "sse" ? events(items, exchange) : stream(items, exchange);
      }
    }
    if (format === "sse") return events(pullFrom([value]), exchange);
    if (format === "jsonl") return stream(pullFrom([value]), exchange);
    if (!allowsBody(exchange.draft?.status ?? status)) return toReply(exchange, "", null);
    return textType
      ? toReply(exchange, textType, toText(value))
      : toReply(exchange, JSON_TYPE, encode(value, readJson));
  };
}
