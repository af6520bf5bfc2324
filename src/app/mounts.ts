import { HttpError } from "../http/errors.js";
import type { AppState, Exchange } from "../http/exchange.js";
import type { Reply } from "../http/response/reply.js";
import type { Handle } from "../routing/pipeline.js";
import type { RouteOptions } from "../routing/route-types.js";
import type { Declaration } from "../routing/router.js";
import { asReply } from "./errors/handlers.js";

/** A function from a standard `Request` to a `Response`, or an object that has one as `fetch`. */
export type FetchHandler =
  ((request: Request) => Response | Promise<Response>) | { fetch(request: Request): Response | Promise<Response> };

/** The options of `app.mount`. */
export interface MountOptions {
  /** Its name for `urlFor`. */
  name?: string | undefined;
  /**
   * Whether the mount's path is removed from the request's, as it is by default. With false, the target sees the whole path, as
   * graphql-yoga and better-auth expect, and gets the mount's own path with no redirect.
   */
  stripPrefix?: boolean | undefined;
  /** They run before each request to the mount, as a guard. Their values are not used. */
  dependencies?: RouteOptions["dependencies"];
}

export interface Mount {
  /** Empty, or with a slash in front and none behind. */
  readonly prefix: string;
  /** What is removed from a request's path: the prefix, or nothing. */
  readonly stripped: string;
  readonly dependencies: RouteOptions["dependencies"];
  /** What the user gave to `mount`. */
  readonly target: object;
  readonly name: string | undefined;
  readonly handle: Handle;
  /** Where the target is an app. */
  readonly app?: AppState;
}

/** Hands a request to what is mounted at its path. */
export async function enterMount({ stripped, handle, app }: Mount, exchange: Exchange): Promise<Reply> {
  const inner = exchange.forMount(stripped, app ?? withoutNamedRoutes(exchange.app));
  const reply = await handle(inner);
  // The transport reads a WebSocket's limit from the outermost view.
  exchange.limits = inner.limits;
  return exchange.adopt(reply);
}

/** A mount as a route that runs its dependencies. The method and the path only name it in messages. */
export const guardOf = (mount: Mount): Declaration => ({
  method: "mount",
  path: decodeURI(mount.prefix),
  options: { dependencies: mount.dependencies ?? [], name: "mount" },
  // A span is named after the function.
  handler: function mounted(_, exchange: Exchange) {
    return enterMount(mount, exchange);
  },
});

/** Files and fetch handlers have the outer app's settings, and no named routes of their own. */
const withoutNamedRoutes = (outer: AppState): AppState => ({
  get log() {
    return outer.log;
  },
  limits: outer.limits,
  messages: outer.messages,
  usesProblems: outer.usesProblems,
  instrumentation: undefined,
  reportFailure: (error, info) => outer.reportFailure(error, info),
  pathOf: () => undefined,
});

/** The handler sees the path under its mount, as if it were at the root, or else the whole path that the client sent. */
export function fromFetchHandler(target: FetchHandler, stripPrefix: boolean): Handle {
  return async (exchange) => {
    const { method, url, headers } = exchange.request;
    if (method === "TRACE" || method === "CONNECT") throw new HttpError(405);
    if (stripPrefix) url.pathname = exchange.path;
    const body = method === "GET" || method === "HEAD" ? null : exchange.request.stream();
    const request = new Request(url, { method, headers: [...headers], body, duplex: "half", signal: exchange.signal });
    const response = await (typeof target === "function" ? target(request) : target.fetch(request));
    return exchange.adopt(asReply(response, "A mounted fetch handler"));
  };
}
