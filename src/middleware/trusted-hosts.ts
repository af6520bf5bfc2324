import { exchangeOf } from "../http/exchange.js";
import type { Middleware } from "../http/middleware.js";
import { reply } from "../http/response/builders.js";
import { plainError } from "../http/response/problem.js";
import { checkOptions } from "../models/options.js";

/** The options of `trustedHosts`. */
export interface TrustedHostsOptions {
  /** Where only `www.example.com` is listed, `example.com` is redirected there. `false` rejects it instead. */
  wwwRedirect?: boolean;
}

/** Strict, or `evil.test/.example.com` would pass for a subdomain. */
const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d{0,5})?$/;

/**
 * Responds with 400 unless the `Host` header names one of these hosts, on any port. `"*.example.com"` stands for every
 * subdomain, and `"*"` for every host.
 *
 * @example
 * app.use(trustedHosts(["example.com", "*.example.com"]));
 */
export function trustedHosts(hosts: readonly string[], options: TrustedHostsOptions = {}): Middleware {
  checkOptions("trustedHosts", options, "wwwRedirect");
  if (!Array.isArray(hosts) || hosts.length === 0)
    throw new TypeError('trustedHosts takes a list of hosts: trustedHosts(["example.com", "*.example.com"]).');
  const patterns = hosts.map((host: string) => host.toLowerCase());
  for (const pattern of patterns) {
    const bare = pattern.replace(/^\*\./, "");
    if (pattern === "*" || HOST.exec(bare)?.[1] === bare) continue;
    throw new TypeError(
      `trustedHosts: "${pattern}" is not a host. Write "example.com", "*.example.com" or "[::1]", with no scheme or port.`,
    );
  }
  if (patterns.includes("*")) return (_, next) => next();
  const exact = new Set(patterns);
  const suffixes = patterns.filter((pattern) => pattern.startsWith("*.")).map((pattern) => pattern.slice(1));
  const { wwwRedirect = true } = options;

  return (ctx, next) => {
    const host = HOST.exec(exchangeOf(ctx).incoming.header("host")?.toLowerCase() ?? "")?.[1] ?? "";
    if (exact.has(host) || suffixes.some((suffix) => host.length > suffix.length && host.endsWith(suffix)))
      return next();
    if (!wwwRedirect || !exact.has(`www.${host}`)) return plainError(exchangeOf(ctx).app, 400, "Invalid host header");
    return reply.redirect(Object.assign(ctx.request.url, { hostname: `www.${host}` }), { status: 307 });
  };
}
