import type { Exchange } from "../http/exchange.js";
import { layers, type Middleware } from "../http/middleware.js";
import { isResponse, Reply } from "../http/response/reply.js";
import type { Handle } from "../routing/pipeline.js";
import { asReply, type ErrorHandlers } from "./errors/handlers.js";

/** Turns what `handle` throws into a reply. The headers and background tasks that it had added are dropped. */
function withErrorHandling(handle: Handle, errors: ErrorHandlers): Handle {
  return (exchange) => {
    const drafted = exchange.draft?.headers.lines.slice();
    const queued = exchange.pending?.tasks.length ?? 0;
    const fail = (error: unknown) => {
      exchange.draft?.headers.lines.splice(0, Infinity, ...(drafted ?? []));
      exchange.dropBackgroundTasks(queued);
      return errors.respond(error, exchange);
    };
    try {
      const reply = handle(exchange);
      return reply instanceof Reply ? reply : reply.catch(fail);
    } catch (error) {
      return fail(error);
    }
  };
}

/** A middleware has responded without `inner`'s reply. The headers that were drafted before that still go out. */
function discard(inner: Promise<Reply>, drafted: string[] | undefined, exchange: Exchange, instead?: unknown): void {
  exchange.waitBeforeCleanup(inner);
  if (!drafted) return;
  const own = instead instanceof Reply || isResponse(instead) ? [...instead.headers].flat() : [];
  exchange.response.restore(drafted, own);
}

/** Puts middleware around `inner`, the first outermost. Each layer turns what it throws into a reply. */
export const withMiddlewareStack = (stack: readonly Middleware[], inner: Handle, errors: ErrorHandlers): Handle =>
  stack.reduceRight((handle, each) => withMiddleware(each, handle, errors), withErrorHandling(inner, errors));

/** Puts a middleware around `inner`. Neither `inner` nor the result ever throws. */
function withMiddleware(middleware: Middleware, inner: Handle, errors: ErrorHandlers): Handle {
  const layer = layers.get(middleware);
  if (layer) return (exchange) => layer(exchange, inner);
  const settle = (result: unknown, exchange: Exchange) => {
    try {
      const reply = exchange.adopt(asReply(result, "A middleware"));
      return reply instanceof Reply ? reply : reply.catch((error) => errors.respond(error, exchange, "middleware"));
    } catch (error) {
      return errors.respond(error, exchange, "middleware");
    }
  };
  return (exchange) => {
    let innerReply: Promise<Reply> | undefined;
    let drafted: string[] | undefined;
    const next = () => {
      if (innerReply) throw new Error("A middleware called next() twice.");
      drafted = exchange.draft?.headers.lines.slice();
      innerReply = Promise.resolve(inner(exchange));
      return innerReply;
    };
    const fail = (error: unknown) => {
      if (innerReply) discard(innerReply, drafted, exchange);
      return errors.respond(error, exchange, "middleware");
    };
    const succeed = (result: unknown) => {
      if (innerReply && !(result instanceof Reply && result.owner === exchange))
        discard(innerReply, drafted, exchange, result);
      return settle(result, exchange);
    };
    try {
      const result = middleware(exchange, next);
      if (result === innerReply && innerReply) return innerReply;
      return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
    } catch (error) {
      return fail(error);
    }
  };
}
