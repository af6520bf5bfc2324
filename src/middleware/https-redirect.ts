import { exchangeOf } from "../http/exchange.js";
import type { Middleware } from "../http/middleware.js";
import { reply } from "../http/response/builders.js";
import { checkOptions } from "../models/options.js";

/** The options of `httpsRedirect`. */
export interface HttpsRedirectOptions {
  /** The port that serves HTTPS. By default the request's is kept, and 80 becomes 443. */
  port?: number;
}

/**
 * Redirects plain requests to `https:`, and WebSockets to `wss:`, with a 307. Behind a proxy that ends TLS, the server
 * must trust that proxy's `X-Forwarded-Proto`, or every request looks plain.
 *
 * @example
 * app.use(httpsRedirect());
 */
export function httpsRedirect(options: HttpsRedirectOptions = {}): Middleware {
  checkOptions("httpsRedirect", options, "port");
  const { port } = options;
  if (port !== undefined && !(Number.isInteger(port) && port > 0 && port < 65536))
    throw new TypeError(`httpsRedirect: ${port} is not a port. Use a whole number from 1 to 65535.`);
  return (ctx, next) => {
    const { incoming } = exchangeOf(ctx);
    if (incoming.scheme === "https") return next();
    const { url } = ctx.request;
    url.protocol = incoming.isWebSocket ? "wss:" : "https:";
    if (port !== undefined) url.port = `${port}`;
    return reply.redirect(url, { status: 307 });
  };
}
