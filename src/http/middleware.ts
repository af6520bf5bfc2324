import type { Context } from "./context.js";
import type { Exchange } from "./exchange.js";
import type { Reply } from "./reply.js";

/**
 * Runs around every request. `next()` gives the reply of what lies further in, errors included: return it, changed or
 * not, or return another.
 */
export type Middleware = (ctx: Context, next: () => Promise<Reply>) => Reply | Response | Promise<Reply | Response>;

/** What `staticFiles` gives, for `app.mount`. */
export class Mountable {
  readonly #answer: (exchange: Exchange) => Reply | Promise<Reply>;

  /** @internal */
  constructor(answer: (exchange: Exchange) => Reply | Promise<Reply>) {
    this.#answer = answer;
  }

  /** @internal `exchange.path` is the path under the mount. */
  answer(exchange: Exchange): Reply | Promise<Reply> {
    return this.#answer(exchange);
  }
}
