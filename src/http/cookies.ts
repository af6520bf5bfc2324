import { createRequire } from "node:module";
import { checkOptions } from "../models/options.js";
import { wellFormed } from "./url.js";

/** How a cookie is set. It is sent for every path, with `SameSite=Lax`, unless these say otherwise. */
export interface CookieOptions {
  /** In seconds. */
  maxAge?: number | undefined;
  expires?: Date | undefined;
  path?: string | undefined;
  domain?: string | undefined;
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
 * The cookies of a request, still percent-encoded: other apps on the domain set cookies too, and one of theirs that
 * does not decode must not fail the request. Of two with one name the last wins, as in Starlette.
 */
export function parseCookies(header = ""): Map<string, string> {
  const cookies = new Map<string, string>();
  for (const pair of header.split(";")) {
    const equals = pair.indexOf("=");
    if (equals > 0) cookies.set(pair.slice(0, equals).trim(), unquote(pair.slice(equals + 1).trim()));
  }
  return cookies;
}

let library: typeof import("cookie") | undefined;

export function serializeCookie(name: string, value: string, options: CookieOptions = {}): string {
  checkOptions("A cookie", options, "maxAge expires path domain secure httpOnly sameSite partitioned");
  library ??= createRequire(import.meta.url)("cookie") as typeof import("cookie");
  const { path = "/", sameSite = "lax", maxAge } = options;
  const seconds = typeof maxAge === "number" ? Math.floor(maxAge) : maxAge;
  return library.serialize(name, wellFormed(`${value}`), { ...options, path, sameSite, maxAge: seconds });
}
