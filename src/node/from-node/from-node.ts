import type { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "../../http/errors.js";
import { type Exchange, exchangeOf } from "../../http/exchange.js";
import { parseContentType } from "../../http/headers.js";
import { type Middleware, Mountable, mountables } from "../../http/middleware.js";
import { MULTIPART } from "../../http/request/form.js";
import type { Incoming } from "../../http/request/incoming.js";
import { isStream, type Reply } from "../../http/response/reply.js";
import { isThenable } from "../../models/values.js";
import { isWorkers } from "../../platform/workers.js";
import { setHeaders } from "../messages/set-headers.js";
import { Bridge, type Turn } from "./bridge.js";
import { copyHeaders, toReply, toThrown, writeHeadOf } from "./replies.js";

/** Connect middleware, an Express app or router, or a request listener of `node:http`. */
type NodeMiddleware = (req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void) => unknown;

/** What differs between `use` and `mount`. */
interface Role extends Pick<Turn, "feedBody"> {
  next(): Promise<Reply>;
}

/** All the handlers of a request share one `req` and `res`, since each may need what an earlier one has put there. */
const bridges = new WeakMap<Incoming, Bridge>();

/** What body parsers and `pipeline` fail with when their connection closes. */
const CLOSE_CODES = new Set<unknown>(["ECONNABORTED", "ECONNRESET", "ERR_STREAM_PREMATURE_CLOSE"]);

const isFromClose = (error: unknown) => CLOSE_CODES.has((error as NodeJS.ErrnoException | undefined)?.code);

function enter({ req, res }: Bridge, { rootPath, path, search, state }: Exchange): void {
  const url = path + (search && `?${search}`);
  Object.assign(req, { url, baseUrl: rootPath, originalUrl: rootPath + url });
  Object.assign(res, { locals: state });
}

/** Resolves to the handler's own response, or to the reply of what comes next. */
function callHandler(handler: NodeMiddleware, bridge: Bridge, exchange: Exchange, role: Role): Promise<Reply> {
  const { req, res } = bridge;
  return new Promise((resolve, reject) => {
    let state: "running" | "passed" | "settled" = "running";
    const fail = (error: unknown) => {
      if (bridge.isOver && isFromClose(error)) return;
      if (state === "settled" || res.headersSent) {
        // Too late for an error response. The client must not take a part of a response for the whole.
        exchange.reportFailure(error, "middleware", "A handler given to fromNode failed after the response had begun");
        if (!res.writableEnded) bridge.fail(error);
      }
      state = "settled";
      reject(toThrown(error, exchange));
    };
    const next = (error?: unknown) => {
      // These two words only skip handlers in Express.
      if (error && error !== "route" && error !== "router") return fail(error);
      if (res.writableEnded || state === "passed") return;
      if (res.headersSent)
        return fail(new Error("A handler given to fromNode called next() after it began a response. End it instead."));
      if (state === "settled") return;
      state = "passed";
      bridge.passedHeaders = res.getHeaderNames();
      // Called from here, so that the route sees an `AsyncLocalStorage` that the middleware has entered.
      role
        .next()
        .then(resolve, reject)
        .finally(() => {
          state = "settled";
        });
    };
    bridge.turn = {
      feedBody: role.feedBody,
      onResponse(response) {
        state = "settled";
        toReply(response, exchange.incoming.method).then(resolve, reject);
      },
      onFailure(error) {
        if (state !== "running") return;
        state = "settled";
        reject(error);
      },
    };
    enter(bridge, exchange);
    try {
      const result = handler(req, res, next);
      if (isThenable(result)) result.then(undefined, fail);
    } catch (error) {
      fail(error);
    }
  });
}

/** Takes `res` through the events of a response, for middleware such as morgan and express-session. */
async function finishWith(reply: Reply, bridge: Bridge, exchange: Exchange): Promise<void> {
  const { res, passedHeaders } = bridge;
  if (res.headersSent) {
    // A handler has responded, but an error response or another middleware's may have replaced that.
    const missing = passedHeaders.filter((name) => !reply.headers.has(name));
    return copyHeaders(res, reply.headers, missing);
  }
  bridge.mute();
  writeHeadOf(reply, res);
  if (isStream(reply.body)) exchange.afterResponse.open.add({ cancel: () => bridge.end() });
  else await bridge.end();
}

async function run(handler: NodeMiddleware, exchange: Exchange, role: Role): Promise<Reply> {
  const shared = bridges.get(exchange.incoming);
  const bridge = shared ?? (await Bridge.open(exchange));
  exchange.signal.throwIfAborted();
  if (bridge.failure) throw bridge.failure;
  if (shared) return callHandler(handler, shared, exchange, role);
  bridges.set(exchange.incoming, bridge);
  const { res } = bridge;
  try {
    const reply = await callHandler(handler, bridge, exchange, role);
    await finishWith(reply, bridge, exchange);
    return reply;
  } catch (error) {
    // The error response is made further out, and keeps what was set for it, such as `Retry-After`.
    if (!res.headersSent) {
      setHeaders(res, exchange.response.headers.lines);
      copyHeaders(res, exchange.response.headers);
    }
    throw error;
  }
}

const middlewareRole = (exchange: Exchange, next: () => Promise<Reply>): Role => ({
  // The exchange keeps these bytes, so the route gets them too.
  feedBody: (sink) => exchange.body.bytes(exchange.limits).then(sink),
  next,
});

const mountRole = (exchange: Exchange): Role => ({
  feedBody(sink) {
    const { type } = parseContentType(exchange.incoming.header("content-type"));
    return exchange.body.feed(exchange.limits, type === MULTIPART ? "multipartSize" : "bodySize", sink);
  },
  next: () => Promise.reject(new HttpError(404)),
});

/**
 * Adapts connect middleware for `app.use`, or a whole Express app for `app.mount`. Its `res.locals` is `ctx.state`.
 *
 * @example
 * app.use(fromNode(helmet()));
 * app.mount("/legacy", fromNode(expressApp));
 */
export function fromNode<Req extends IncomingMessage = IncomingMessage, Res extends ServerResponse = ServerResponse>(
  handler: (req: Req, res: Res, next: (error?: unknown) => void) => unknown,
): Middleware & Mountable {
  if (typeof handler !== "function")
    throw new TypeError("fromNode takes a function, (req, res, next) => …, such as helmet() or an Express app.");
  if (handler.length > 3)
    throw new TypeError("fromNode cannot run an error handler, (error, req, res, next) => …. Use app.onError.");
  if (isWorkers())
    throw new Error(
      "fromNode needs node:http's own connections, which Cloudflare Workers lack. Use typewell/middleware there.",
    );
  const plain = handler as NodeMiddleware;
  const middleware: Middleware = (ctx, next) => run(plain, exchangeOf(ctx), middlewareRole(exchangeOf(ctx), next));
  mountables.set(middleware, new Mountable((exchange) => run(plain, exchange, mountRole(exchange))));
  return middleware as Middleware & Mountable;
}
