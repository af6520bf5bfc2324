import type { ApiOptions, CallArguments, WithShared } from "./options.js";
import { type BodyReader, buildHeaders, buildUrl, type CallInput, type Encoding, jsonBody } from "./request.js";
import type { Undeclared } from "./results.js";

export interface RouteTypes {
  request: object;
  result: { status: number };
}

/** Calls a route. The promise rejects on a network failure or an abort, and never because of a status. */
export type Caller<Routes extends Record<keyof Routes, RouteTypes>, Shared extends string> = <
  Path extends keyof Routes,
>(
  path: Path,
  ...options: CallArguments<WithShared<Routes[Path]["request"], Shared>>
) => Promise<Routes[Path]["result"] | Undeclared<Routes[Path]["result"]["status"]>>;

/** Turns JSON text into a value. */
export type Parser = (text: string) => unknown;

export function parseOrKeep(text: string, parse: Parser): unknown {
  try {
    return parse(text);
  } catch {
    return text;
  }
}

/** Goes by the Content-Type, since a proxy or a middleware may respond in the route's place. */
export function bodyReader(parse: Parser = JSON.parse): BodyReader {
  return async (response) => {
    const type = response.headers.get("content-type") ?? "";
    const isJson = /^[^;]*[/+]json\s*(;|$)/i.test(type);
    if (response.ok && !isJson && !/^text\//i.test(type)) {
      const blob = await response.blob();
      return blob.size > 0 ? blob : undefined;
    }
    const text = await response.text();
    if (!isJson) return text;
    return text === "" ? undefined : parseOrKeep(text, parse);
  };
}

export function caller<Typed>(options: ApiOptions, method: string, encodings: Record<string, Encoding>): Typed {
  const call = async (path: string, input: CallInput = {}) => {
    const encoding = encodings[`${method} ${path}`] ?? {};
    const url = buildUrl(options, path, input, encoding);
    const headers = await buildHeaders(options, input, encoding);
    const body = input.body === undefined ? null : (encoding.body ?? jsonBody())(input.body, headers);
    const { fetch: send = fetch, credentials } = options;
    const signal = input.signal ?? null;
    signal?.throwIfAborted();
    const response = await send(
      new Request(url, { method, headers, body, signal, ...(credentials && { credentials }) }),
    );
    const { ok, status } = response;
    const readers = encoding.responses ?? {};
    const read = readers[status] ?? readers[`${Math.floor(status / 100)}XX`] ?? bodyReader();
    const value = await read(response);
    return ok ? { ok, status, data: value, response } : { ok, status, error: value, response };
  };
  // `ApiClient` gives it the types of its routes.
  return call as Typed;
}
