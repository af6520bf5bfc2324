import type { Exchange } from "../http/exchange.js";
import { HeaderMap, splitList } from "../http/headers.js";
import { asMiddleware, type Middleware } from "../http/middleware.js";
import { TEXT_TYPE } from "../http/response/builders.js";
import { plainError } from "../http/response/problem.js";
import { Reply } from "../http/response/reply.js";
import { checkOptions } from "../models/options.js";
import { addVary } from "./vary.js";

/** The options of `cors`. In each list, `"*"` stands for all. */
export interface CorsOptions {
  /** The pages that may read responses, each as `"https://app.example.com"`. */
  origins?: readonly string[] | "*" | undefined;
  /** The methods that a preflight allows: `["GET"]` by default. */
  methods?: readonly string[] | "*" | undefined;
  /** The request headers that a preflight allows, beside `Accept`, `Content-Type` and the two for languages. */
  headers?: readonly string[] | "*" | undefined;
  /** Further origins. It must match the whole origin, whether or not it has `^` and `$`. */
  originPattern?: RegExp | string | undefined;
  /** Lets those pages send cookies. It cannot be combined with any origin. */
  credentials?: boolean | undefined;
  /** The response headers that a page may read, beside the few that it always can. */
  exposeHeaders?: readonly string[] | undefined;
  /** Seconds that a browser may remember a preflight: 600 by default. */
  maxAge?: number | undefined;
  /** Lets a public page call this server on a private network. */
  privateNetwork?: boolean | undefined;
}

const ALLOW_ORIGIN = "access-control-allow-origin";
const ALLOW_HEADERS = "access-control-allow-headers";
const EXPOSE_HEADERS = "access-control-expose-headers";
const COMMON_METHODS = ["DELETE", "GET", "HEAD", "OPTIONS", "PATCH", "POST", "PUT"];
const SAFELISTED = ["Accept", "Accept-Language", "Content-Language", "Content-Type"];

/** Any page can give itself the origin `null`, and a pattern that matches the others matches any site. */
const UNTRUSTED_ORIGINS = ["null"].concat(
  ["stranger.invalid", "stranger.invalid:8443", "any-stranger.com"].flatMap((host) => [
    `https://${host}`,
    `http://${host}`,
  ]),
);

function listOf(given: readonly string[] | string): readonly string[] {
  const list = typeof given === "string" ? [given] : given;
  const joined = list.find((item) => item.includes(","));
  if (joined) throw new TypeError(`cors: "${joined}" is several in one. Give a list.`);
  return list;
}

/** Header lines that are checked once. Those with no value are left out. */
const linesOf = (headers: Record<string, string | false | undefined>): string[] =>
  new HeaderMap().assign(Object.entries(headers).filter((entry): entry is [string, string] => Boolean(entry[1]))).lines;

/** A browser sends an origin in one spelling, so another would never match. */
function checkOrigin(origin: string): void {
  if (origin === "*" || origin === "null") return;
  if (origin.includes("*")) throw new TypeError(`cors: "${origin}" has a wildcard. Use originPattern for that.`);
  const url = URL.canParse(origin) ? new URL(origin) : undefined;
  const spelled = url?.host ? `${url.protocol}//${url.host}` : "https://app.example.com";
  if (spelled !== origin) throw new TypeError(`cors: "${origin}" is not an origin. Write it as "${spelled}".`);
}

function originTest({
  origins = [],
  originPattern,
  credentials,
}: Omit<CorsOptions, "exposeHeaders">): (origin: string) => boolean {
  const listed = new Set(listOf(origins));
  for (const origin of listed) checkOrigin(origin);
  const given = originPattern === undefined ? undefined : new RegExp(originPattern);
  // `g` and `y` would carry a position from one request to the next.
  const whole = given && new RegExp(`^(?:${given.source})$`, given.flags.replace(/[gym]/g, ""));
  const isAllowed = listed.has("*")
    ? () => true
    : (origin: string) => listed.has(origin) || whole?.test(origin) === true;
  if (credentials && UNTRUSTED_ORIGINS.some(isAllowed)) {
    throw new TypeError(
      "cors: any origin with credentials would let every site act as your signed-in users. List the origins, or remove credentials.",
    );
  }
  return isAllowed;
}

function preflights(
  options: Omit<CorsOptions, "exposeHeaders">,
  isAllowed: (origin: string) => boolean,
  isOpen: boolean,
) {
  const { maxAge = 600, credentials, privateNetwork } = options;
  if (!Number.isInteger(maxAge) || maxAge < 0) throw new TypeError("cors: maxAge is a whole number of seconds.");
  const given = listOf(options.methods ?? ["GET"]).map((method) => method.toUpperCase());
  const isAnyMethod = given.includes("*");
  const methods = isAnyMethod ? COMMON_METHODS : given;
  const [, methodList] = linesOf({ "access-control-allow-methods": methods.join(", ") });
  const headers = [...new Set([...SAFELISTED, ...listOf(options.headers ?? [])])].sort();
  const headerKeys = new Set(headers.map((name) => name.toLowerCase()));
  const mirrorsHeaders = headerKeys.has("*");
  const fixed = linesOf({
    vary: [!isOpen && "Origin", mirrorsHeaders && "Access-Control-Request-Headers"].filter(Boolean).join(", "),
    "access-control-max-age": `${maxAge}`,
    [ALLOW_HEADERS]: !mirrorsHeaders && headers.join(", "),
    "access-control-allow-credentials": credentials && "true",
  });

  return ({ incoming, app }: Exchange, origin: string, method: string): Reply => {
    const lines = fixed.slice();
    const disallowed: string[] = [];
    if (isAllowed(origin)) lines.push(ALLOW_ORIGIN, isOpen ? "*" : origin);
    else disallowed.push("origin");
    // Browsers read "*" as a plain name in a request with credentials, so what was requested is sent back instead.
    const isListed = methods.includes(method);
    if (!isListed && !isAnyMethod) disallowed.push("method");
    const allowedMethods = !isListed && isAnyMethod ? `${methodList}, ${method}` : methodList;
    if (allowedMethods) lines.push("access-control-allow-methods", allowedMethods);
    const requested = incoming.header("access-control-request-headers");
    if (requested && mirrorsHeaders) lines.push(ALLOW_HEADERS, requested);
    else if (requested && !splitList(requested.toLowerCase()).every((name) => headerKeys.has(name)))
      disallowed.push("headers");
    if (incoming.header("access-control-request-private-network") !== undefined) {
      if (privateNetwork) lines.push("access-control-allow-private-network", "true");
      else disallowed.push("private-network");
    }
    if (disallowed.length === 0) return new Reply(200, ["content-type", TEXT_TYPE, ...lines], "OK");
    const rejection = plainError(app, 400, `Disallowed CORS ${disallowed.join(", ")}`);
    rejection.headerMap.lines.push(...lines);
    return rejection;
  };
}

/** `headers.set`, for a name and a value that need no check. */
function put(headers: HeaderMap, name: string, value: string): void {
  if (headers.indexOf(name) >= 0) headers.delete(name);
  headers.lines.push(name, value);
}

/** The names of a response's headers, and those that were listed. A page can never read `Set-Cookie`. */
function exposableNames({ lines }: HeaderMap, listed: readonly string[]): string {
  const own = lines.filter((name, at) => at % 2 === 0 && name !== "set-cookie" && !name.startsWith("access-control-"));
  return [...new Set([...own, ...listed.filter((name) => name !== "*")])].join(", ");
}

/**
 * Lets pages of other origins call this API from a browser. It responds to preflights itself.
 *
 * @example
 * app.use(cors({ origins: ["https://shop.example.com"], methods: "*", headers: "*", credentials: true }));
 */
export function cors(
  // `CorsOptions` keeps `exposeHeaders` a list, so that code which reads it as one compiles.
  options: Omit<CorsOptions, "exposeHeaders"> & {
    /** The response headers that a page may read, beside the few that it always can, or `"*"` for all. */
    exposeHeaders?: readonly string[] | "*" | undefined;
  },
): Middleware {
  checkOptions(
    "cors",
    options,
    "origins methods headers originPattern credentials exposeHeaders maxAge privateNetwork",
  );
  if (!options)
    throw new TypeError('cors needs the pages that may call: cors({ origins: ["https://app.example.com"] }).');
  const isAllowed = originTest(options);
  const isOpen = listOf(options.origins ?? []).includes("*");
  const preflight = preflights(options, isAllowed, isOpen);
  const exposed = listOf(options.exposeHeaders ?? []);
  // Browsers ignore "*" in a response to a request with credentials, so each response lists its own headers.
  const listsHeaders = options.credentials && exposed.includes("*");
  const granted = linesOf({
    "access-control-allow-credentials": options.credentials && "true",
    [EXPOSE_HEADERS]: exposed.join(", "),
  });

  function grant(reply: Reply, origin: string): Reply {
    const headers = reply.headerMap;
    put(headers, ALLOW_ORIGIN, isOpen ? "*" : origin);
    for (let at = 0; at < granted.length; at += 2) put(headers, granted[at] as string, granted[at + 1] as string);
    if (listsHeaders) put(headers, EXPOSE_HEADERS, exposableNames(headers, exposed));
    return isOpen ? reply : varyByOrigin(reply);
  }

  const mark = (reply: Reply, origin: string | undefined) =>
    origin !== undefined && isAllowed(origin) ? grant(reply, origin) : varyByOrigin(reply);

  return asMiddleware((exchange, inner) => {
    const { incoming } = exchange;
    // Browsers apply no CORS to a WebSocket.
    if (incoming.isWebSocket) return inner(exchange);
    const origin = incoming.header("origin");
    const method = incoming.method === "OPTIONS" ? incoming.header("access-control-request-method") : undefined;
    if (origin !== undefined && method !== undefined) return exchange.adopt(preflight(exchange, origin, method));
    const reply = inner(exchange);
    return reply instanceof Reply ? mark(reply, origin) : reply.then((made) => mark(made, origin));
  });
}

/** A response without CORS headers needs this too, or a cache would hand it to a page that should have had them. */
function varyByOrigin(reply: Reply): Reply {
  addVary(reply.headerMap, "Origin");
  return reply;
}
