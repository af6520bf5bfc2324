import { HeaderMap, type HeadersInput } from "../http/headers.js";
import { pairsOf, type UrlParams } from "../http/url.js";
import { asText, writeWithoutSchema, written } from "../models/json/dump.js";
import { checkOptions } from "../models/options.js";

/** A file to upload. Only a `File` has a name of its own; the others are named after their field. */
export type TestFile = Blob | Uint8Array | string;

/** What a test request holds. */
export interface TestRequest<Query = UrlParams, Form = UrlParams> {
  query?: Query | undefined;
  /** Sent as JSON. Models, dates and bigints are written as a response would write them. */
  json?: unknown;
  /** Sent URL-encoded, or beside `files` as multipart. */
  form?: Form | undefined;
  files?: Readonly<Record<string, TestFile | readonly TestFile[]>> | undefined;
  /** Sent as it stands. */
  body?: string | Uint8Array | Blob | FormData | URLSearchParams | ReadableStream<Uint8Array> | undefined;
  headers?: HeadersInput | undefined;
  /** Aborting it simulates a client disconnect. */
  signal?: AbortSignal | undefined;
}

export const toJson = (value: unknown): string => written(writeWithoutSchema, value, asText);

function multipart({ form, files = {} }: TestRequest): FormData {
  const data = new FormData();
  for (const [key, value] of pairsOf(form)) data.append(key, value);
  for (const [key, given] of Object.entries(files)) {
    for (const file of [given].flat()) {
      data.append(key, file instanceof Blob ? file : new Blob([file]), file instanceof File ? file.name : key);
    }
  }
  return data;
}

export function urlOf(path: string, query: UrlParams | undefined): URL {
  if (!path.startsWith("/") && !URL.canParse(path)) throw new TypeError(`"${path}" is not a path. Start it with "/".`);
  const url = new URL(path.startsWith("/") ? `http://testserver${path}` : path);
  const added = new URLSearchParams(pairsOf(query)).toString();
  if (added) url.search += `${url.search && "&"}${added}`;
  return url;
}

export function toRequest(method: string, url: URL, options: TestRequest, cookies: readonly string[]): Request {
  checkOptions("A test request", options, "query json form files body headers signal");
  const { json, form, files, signal } = options;
  if ([json !== undefined, form ?? files, options.body !== undefined].filter(Boolean).length > 1) {
    throw new TypeError("A request has one body: give json, or form and files, or body.");
  }
  const headers = new HeaderMap(json === undefined ? [] : ["content-type", "application/json"]).assign(options.headers);
  // Of two cookies with one name the last counts, so the test's own go last.
  const cookie = [...cookies, headers.get("cookie")].filter(Boolean).join("; ");
  if (cookie) headers.set("cookie", cookie);
  let body = json === undefined ? options.body : toJson(json);
  if (files) body = multipart(options);
  else if (form) body = new URLSearchParams(pairsOf(form));
  return new Request(url, { method, headers: [...headers], body, signal, duplex: "half" });
}

/** Adds the `Content-Length` that a real client would send. */
export async function withLength(request: Request, { body }: TestRequest): Promise<Request> {
  if (request.body && !(body instanceof ReadableStream) && !request.headers.has("content-length"))
    request.headers.set("content-length", `${(await request.clone().blob()).size}`);
  return request;
}
