import { HeaderMap, isJsonType, parseContentType } from "../http/headers.js";
import { asMiddleware, type Middleware } from "../http/middleware.js";
import { Reply } from "../http/response/reply.js";

/** For anything that may be a page, or belong to one. A 304 has no type, and its headers replace the cached page's. */
const GENERAL = {
  "cache-control": "no-store",
  "content-security-policy": "frame-ancestors 'none'",
  // Under `no-referrer`, the page's own forms would send `Origin: null`, which `csrf` must reject.
  "referrer-policy": "same-origin",
  "strict-transport-security": "max-age=63072000; includeSubDomains",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
};

const FOR_JSON = {
  ...GENERAL,
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "referrer-policy": "no-referrer",
};

/**
 * Adds the headers that OWASP advises for an API, unless the response has them already. `changes` gives a header
 * another value, or with null leaves it out.
 *
 * @example
 * app.use(secureHeaders({ "X-Frame-Options": null }));
 */
export function secureHeaders(changes: Readonly<Record<string, string | null>> = {}): Middleware {
  const [general, forJson] = [GENERAL, FOR_JSON].map((defaults) => {
    const headers = new HeaderMap().assign(defaults);
    for (const [name, value] of Object.entries(changes)) {
      if (value === null) headers.delete(name);
      else if (typeof value === "string") headers.set(name, value);
      else throw new TypeError(`secureHeaders: the header ${name} takes text, or null to leave it out.`);
    }
    return [...headers];
  }) as [[string, string][], [string, string][]];

  function secure(reply: Reply): Reply {
    const { headers } = reply;
    const isJson = isJsonType(parseContentType(headers.get("content-type") ?? "").type);
    for (const [name, value] of isJson ? forJson : general) {
      // A response with an ETag is meant to be kept and revalidated.
      if (!headers.has(name) && !(value === "no-store" && headers.has("etag"))) headers.append(name, value);
    }
    return reply;
  }

  return asMiddleware((exchange, inner) => {
    const reply = inner(exchange);
    return reply instanceof Reply ? secure(reply) : reply.then(secure);
  });
}
