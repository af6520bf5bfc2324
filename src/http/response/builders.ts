import { fileURLToPath } from "node:url";
import { writeWithoutSchema, written } from "../../models/json/dump.js";
import { checkOptions } from "../../models/options.js";
import { BYTES_TYPE, type HeadersInput, withCharset } from "../headers.js";
import { isGenerator, isNativeStream, mapPull, pullFrom, toBytes } from "../stream.js";
import { escapeUrl } from "../url.js";
import { disposition, sendFile } from "./file.js";
import { streamGenerator } from "./generator.js";
import { asBody, type Body, Reply } from "./reply.js";

/** The status and the headers of a response. */
export interface ReplyOptions {
  status?: number | undefined;
  headers?: HeadersInput | undefined;
  /** The `Content-Type`. A `text/*` type is marked as UTF-8, unless it names a charset. */
  mediaType?: string | undefined;
  /** Makes the browser save it under this name. */
  filename?: string | undefined;
  /** With `filename`: lets the browser show it instead. */
  inline?: boolean | undefined;
}

export const JSON_TYPE = "application/json";
export const TEXT_TYPE = "text/plain; charset=utf-8";
export const HTML_TYPE = "text/html; charset=utf-8";

function make(type: string | undefined, body: Body, options: ReplyOptions | undefined, status = 200): Reply {
  const reply = Reply.withDefaults(status, type ? ["content-type", type] : [], body);
  if (options === undefined) return reply;
  checkOptions("reply", options, "status headers mediaType filename inline");
  const { headers, mediaType, filename, inline } = options;
  if (options.status !== undefined) reply.status = options.status;
  if (mediaType) reply.headers.set("content-type", withCharset(mediaType));
  if (filename) reply.headers.set("content-disposition", disposition(inline ? "inline" : "attachment", filename));
  reply.headerMap.assign(headers);
  return reply;
}

/**
 * Makes responses that go out as they are: a route's `response` does not check or filter them.
 *
 * @example
 * app.get("/old", () => reply.redirect("/new"));
 */
export const reply = {
  /**
   * Any value as JSON. Models, dates, sets, maps and bigints are written sensibly.
   *
   * @example
   * app.post("/jobs", () => reply.json({ id: 1 }, { status: 202, headers: { location: "/jobs/1" } }));
   */
  json(value: unknown, options?: ReplyOptions): Reply {
    return make(JSON_TYPE, written(writeWithoutSchema, value, asBody), options);
  },

  /**
   * Plain text.
   *
   * @example
   * app.get("/robots.txt", () => reply.text("User-agent: *\nDisallow: /"));
   */
  text(text: string, options?: ReplyOptions): Reply {
    return make(TEXT_TYPE, toBytes(text), options);
  },

  /**
   * A page. Nothing in it is escaped: for users' text, use a template.
   *
   * @example
   * app.get("/", () => reply.html("<h1>Shop</h1>"));
   */
  html(html: string, options?: ReplyOptions): Reply {
    return make(HTML_TYPE, toBytes(html), options);
  },

  /**
   * A redirect, by default a 307, which keeps the method. After a form's POST, use 303.
   *
   * @example
   * app.post("/logout", () => reply.redirect("/", { status: 303 }));
   */
  redirect(url: string | URL, options?: ReplyOptions): Reply {
    const redirect = make(undefined, null, options, 307);
    redirect.headers.set("location", escapeUrl(`${url}`));
    return redirect;
  },

  /**
   * A file, with ranges and ETags; a missing one is a 404. The path is trusted: never build it from a request.
   *
   * @example
   * app.get("/terms", () => reply.file("files/terms.pdf", { filename: "terms.pdf" }));
   */
  file(path: string | URL, options?: ReplyOptions): Reply {
    const promised = make(undefined, null, options);
    promised.resolve = async (incoming, draft) => {
      const { headers, hasDefaultStatus } = promised;
      const given = (name: string) => headers.get(name) ?? draft?.headers.get(name) ?? undefined;
      const sent = await sendFile(typeof path === "string" ? path : fileURLToPath(path), incoming, {
        status: hasDefaultStatus ? draft?.pendingStatus : promised.status,
        name: options?.filename,
        etag: given("etag"),
        lastModified: given("last-modified"),
      });
      // Only the file knows how much of it is sent.
      sent.headerMap.assign([...headers].filter(([name]) => name !== "content-length"));
      return sent;
    };
    return promised;
  },

  /**
   * Bytes or text, at the pace that the client reads them: from a generator, a Node or web stream, or a buffer.
   *
   * @example
   * app.get("/export", () => reply.stream(createReadStream("items.csv"), { mediaType: "text/csv" }));
   */
  stream(
    source: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array> | ReadableStream | Uint8Array,
    options?: ReplyOptions,
  ): Reply {
    if (isGenerator(source)) return streamGenerator(make(BYTES_TYPE, null, options), source);
    const isWhole = typeof source === "string" || source instanceof Uint8Array;
    const streamed = make(BYTES_TYPE, isWhole ? toBytes(source) : mapPull(pullFrom(source), toBytes), options);
    streamed.canSkipBody = Array.isArray(source) || isNativeStream(source);
    return streamed;
  },

  /**
   * No body, by default with a 204.
   *
   * @example
   * app.post("/ping", () => reply.empty());
   */
  empty(options?: ReplyOptions): Reply {
    return make(undefined, null, options, 204);
  },
};
