import type { Context } from "./context.js";
import { type Exchange, exchangeOf } from "./exchange.js";
import type { Reply } from "./response/reply.js";

/**
 * Runs around every request. `next()` gives the response of the inner middleware and the route, errors included:
 * return it, changed or not, or return another.
 */
export type Middleware = (ctx: Context, next: () => Promise<Reply>) => Reply | Response | Promise<Reply | Response>;

export function checkedMiddleware(middleware: Middleware): Middleware {
  if (typeof middleware === "function") return middleware;
  throw new TypeError("use takes a function, (ctx, next) => reply. For a router, use include.");
}

type Handle = (exchange: Exchange) => Reply | Promise<Reply>;

/** A built-in middleware. It never throws, and stays synchronous when the inner handler is. */
type Layer = (exchange: Exchange, inner: Handle) => Reply | Promise<Reply>;

export const layers = new WeakMap<Middleware, Layer>();

/** An app runs the layer directly. Called by hand, from inside another middleware, it works as any other does. */
export function asMiddleware(layer: Layer): Middleware {
  const middleware: Middleware = (ctx, next) => layer(exchangeOf(ctx), () => next());
  layers.set(middleware, layer);
  return middleware;
}

/** What `staticFiles` and `fromNode` give, for `app.mount`. */
export class Mountable {
  readonly #handle: Handle;

  /** @internal */
  constructor(handle: Handle) {
    this.#handle = handle;
  }

  /** @internal `exchange.path` is the path under the mount. */
  handle(exchange: Exchange): Reply | Promise<Reply> {
    return this.#handle(exchange);
  }
}

/** Middleware that can be mounted too, as that of `fromNode` can. */
export const mountables = new WeakMap<object, Mountable>();
