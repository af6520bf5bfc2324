import { checkOptions } from "../models/options.js";
import { requirePackage } from "../platform/bundle.js";
import { wellFormed } from "./url.js";

/** How a cookie is set. It is sent for every path, with `SameSite=Lax`, unless these say otherwise. */
export interface CookieOptions {
  /** In seconds. */
  maxAge?: number | undefined;
  expires?: Date | undefined;
  path?: string | undefined;
  domain?: string | undefined;
  /** Always on where browsers require it: with `sameSite: "none"`, `partitioned`, or a name such as `__Host-id`. */
  secure?: boolean | undefined;
  httpOnly?: boolean | undefined;
  sameSite?: "lax" | "strict" | "none" | undefined;
  partitioned?: boolean | undefined;
}

/** Python's cookie module quotes a value, and writes `;` inside it as `\073`. */
function unquote(value: string): string {
  if (value.length < 2 || !value.startsWith('"') || !value.endsWith('"')) return value;
  return value.slice(1, -1).replace(/\\(?:([0-3][0-7]{2})|(.))/g, (_, octal, character) => {
    return character ?? encodeURIComponent(String.fromCharCode(Number.parseInt(octal, 8)));
  });
}

/**
 * Each name and value in a `Cookie` header, still percent-encoded: other apps on the domain set cookies too, and one of
 * theirs that does not decode must not fail the request. A name may come twice, from two paths or domains.
 */
export function cookiePairs(header = ""): [name: string, value: string][] {
  const pairs: [string, string][] = [];
  for (const pair of header.split(";")) {
    const equals = pair.indexOf("=");
    if (equals > 0) pairs.push([pair.slice(0, equals).trim(), unquote(pair.slice(equals + 1).trim())]);
  }
  return pairs;
}

/** The cookies of a request. Of two with one name the last wins, as in Starlette. */
export const parseCookies = (header?: string): Map<string, string> => new Map(cookiePairs(header));

/** The attributes without which browsers ignore this cookie, or its deletion (RFC 6265bis and CHIPS). */
function requiredAttributes(name: string, { sameSite, partitioned }: CookieOptions): CookieOptions {
  const required: CookieOptions = {};
  if (partitioned || /^none$/i.test(`${sameSite}`) || /^__(secure|host|http)-/i.test(name)) required.secure = true;
  if (/^__(host-)?http-/i.test(name)) required.httpOnly = true;
  return /^__host-/i.test(name) ? { ...required, path: "/", domain: undefined } : required;
}

let library: typeof import("cookie") | undefined;

export function serializeCookie(name: string, value: string, options: CookieOptions = {}): string {
  checkOptions("A cookie", options, "maxAge expires path domain secure httpOnly sameSite partitioned");
  library ??= requirePackage<typeof import("cookie")>("cookie", () => require("cookie"));
  const { path = "/", sameSite = "lax", maxAge } = options;
  const seconds = typeof maxAge === "number" ? Math.floor(maxAge) : maxAge;
  const attributes = { ...options, path, sameSite, maxAge: seconds, ...requiredAttributes(name, options) };
  return library.serialize(name, wellFormed(`${value}`), attributes);
}
