import { asMiddleware, type Middleware } from "../http/middleware.js";

/** UUIDs, ULIDs, base64 and the ids of common proxies. Nothing in it can break a log line or a header. */
const WELL_FORMED = /^[\w.:+/=-]{1,128}$/;

/**
 * Gives each request an id: the client's `X-Request-Id` if it is well formed, or else a new UUID. The id is sent back
 * in that header, and is `requestId` in `ctx.state` and in the request's log lines.
 *
 * @example
 * app.use(requestId());
 */
export function requestId(): Middleware {
  return asMiddleware((exchange, inner) => {
    // An app and one that is mounted in it may both use this, and the request still has one id.
    const given = exchange.logFields.requestId ?? exchange.incoming.header("x-request-id");
    const id = typeof given === "string" && WELL_FORMED.test(given) ? given : crypto.randomUUID();
    exchange.state.requestId = id;
    exchange.bindLog({ requestId: id });
    exchange.response.headers.set("x-request-id", id);
    return inner(exchange);
  });
}
