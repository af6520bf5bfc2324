import { HttpError } from "../http/errors.js";
import { exchangeOf } from "../http/exchange.js";
import type { Middleware } from "../http/middleware.js";
import type { Incoming } from "../http/request/incoming.js";
import { checkOptions } from "../models/options.js";

/** The options of `csrf`. */
export interface CsrfOptions {
  /** Other origins whose pages may send unsafe requests, such as `"https://admin.example.com"`. */
  trustedOrigins?: readonly string[] | undefined;
}

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);

function checkedOrigin(origin: string): string {
  if (!/^[a-z][\w+.-]*:\/\/[^/?#*@\s]+\/?$/i.test(origin) || !URL.canParse(origin)) {
    throw new TypeError(
      `csrf: "${origin}" is not an origin. Write a scheme and a host, as in "https://example.com", with no path or wildcard.`,
    );
  }
  // `URL.origin` is "null" for an app's own scheme, such as capacitor://.
  const { protocol, host } = new URL(origin);
  return `${protocol}//${host}`;
}

function isCrossOrigin(incoming: Incoming): boolean {
  const site = incoming.header("sec-fetch-site");
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  // Browsers send no Sec-Fetch-Site over plain HTTP, and some send none with a WebSocket.
  const origin = incoming.header("origin")?.toLowerCase();
  if (origin === undefined) return false;
  const host = incoming.header("host")?.toLowerCase();
  // Behind a proxy that ends TLS, an https origin may arrive as a plain request.
  return origin !== `https://${host}` && origin !== `${incoming.scheme}://${host}`;
}

/**
 * Responds with 403 to a request that changes something, or opens a WebSocket, from another origin's page. It needs no
 * token. A client that is not a browser sends neither `Sec-Fetch-Site` nor `Origin`, and passes.
 *
 * @example
 * app.use(csrf({ trustedOrigins: ["https://admin.example.com"] }));
 */
export function csrf(options: CsrfOptions = {}): Middleware {
  checkOptions("csrf", options, "trustedOrigins");
  const trusted = new Set([options.trustedOrigins ?? []].flat().map(checkedOrigin));

  return (ctx, next) => {
    const { incoming } = exchangeOf(ctx);
    const isSafe = SAFE_METHODS.has(incoming.method) && !incoming.isWebSocket;
    if (isSafe || !isCrossOrigin(incoming) || trusted.has(incoming.header("origin") ?? "")) return next();
    throw new HttpError(403, "A request from another origin is not allowed");
  };
}
