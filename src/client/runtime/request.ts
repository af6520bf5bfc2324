import type { ApiOptions, CallOptions, HeaderValues } from "./options.js";

export type Values = Record<string, unknown>;

export interface CallInput extends CallOptions {
  path?: Values;
  query?: Values;
  cookies?: Values;
  body?: unknown;
}

/** Writes one query parameter as its `name=value` pairs. */
export type QueryStyle = (name: string, value: unknown) => string[];

/** Makes a request's body, and sets its Content-Type. */
export type BodyWriter = (body: unknown, headers: Headers) => NonNullable<RequestInit["body"]>;

/** Reads a response's body. */
export type BodyReader = (response: Response) => unknown;

/** How a route differs from one that takes and returns plain JSON. */
export interface Encoding {
  /** The path parameter that may hold slashes. */
  wildcard?: string;
  query?: Record<string, QueryStyle>;
  cookies?: (cookies: Values, headers: Headers) => void;
  body?: BodyWriter;
  responses?: Record<string, BodyReader>;
}

export function toText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return (value as object | null)?.constructor === Object ? JSON.stringify(value) : String(value);
}

export function toEscaped(value: unknown): string {
  return encodeURIComponent(toText(value));
}

/** A list's items, or a single value as a list. Text has no null, so that is left out. */
export function toList(value: unknown): unknown[] {
  return [value].flat().filter((item) => item !== undefined && item !== null);
}

export function repeatedStyle(name: string, value: unknown): string[] {
  return toList(value).map((item) => `${toEscaped(name)}=${toEscaped(item)}`);
}

export function fillPath(template: string, values: Values, wildcard: string | undefined): string {
  const parts = template.split(/\{(.*?)\}/).map((part, index) => {
    if (index % 2 === 0) return encodeURI(part);
    const value = values[part];
    if (value === undefined || value === null || (value === "" && part !== wildcard))
      throw new TypeError(`${template} needs a value for {${part}}.`);
    return part === wildcard ? toEscaped(value).replace(/%2F/g, "/") : toEscaped(value);
  });
  const path = parts.join("");
  // A URL resolves these segments, so the request would reach another route.
  if (/\/\.\.?(\/|$)/.test(path)) throw new TypeError(`${template} cannot have "." or ".." as a segment.`);
  return path;
}

export function buildUrl(options: ApiOptions, template: string, input: CallInput, encoding: Encoding): string {
  const page = (globalThis as { location?: { href: string } }).location?.href;
  const origin = page ?? (options.fetch && "http://localhost");
  if (!options.baseUrl && !origin) throw new TypeError("Outside a browser, createClient needs a baseUrl.");
  const base = new URL(options.baseUrl || "/", origin).href.replace(/\/+$/, "");
  const styles = new Map(Object.entries(encoding.query ?? {}));
  const query = Object.entries(input.query ?? {})
    .flatMap(([name, value]) => (styles.get(name) ?? repeatedStyle)(name, value))
    .join("&");
  return base + fillPath(template, input.path ?? {}, encoding.wildcard) + (query && `?${query}`);
}

export function assignHeaders(headers: Headers, values: HeaderValues = {}): void {
  const entries = Symbol.iterator in values ? (values as Iterable<[string, unknown]>) : Object.entries(values);
  for (const [name, value] of entries) {
    const items = toList(value);
    if (items.length > 0) headers.set(name, items.map(toText).join(", "));
    else headers.delete(name);
  }
}

export async function buildHeaders(options: ApiOptions, input: CallInput, encoding: Encoding): Promise<Headers> {
  const headers = new Headers();
  assignHeaders(headers, typeof options.headers === "function" ? await options.headers() : options.headers);
  // One Content-Type cannot be right for every route.
  headers.delete("content-type");
  assignHeaders(headers, input.headers);
  encoding.cookies?.(input.cookies ?? {}, headers);
  return headers;
}

export function jsonBody(type = "application/json", write: (value: unknown) => string = JSON.stringify): BodyWriter {
  return (body, headers) => {
    if (!headers.has("content-type")) headers.set("content-type", type);
    return write(body);
  };
}
