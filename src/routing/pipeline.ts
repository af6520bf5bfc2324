import type { Exchange } from "../http/exchange.js";
import { isStream, type Reply } from "../http/response/reply.js";
import { keepingContext } from "../http/stream.js";
import { type Action, chain, throwFailure } from "./action-chain.js";
import { Call } from "./call.js";
import { type Failure, runCleanups } from "./dependencies/cleanups.js";
import { resolveActions } from "./dependencies/resolver.js";
import type { Singletons } from "./dependencies/singletons.js";
import { responder } from "./responses/responder.js";
import { endUnsentStream, sendsNothing, withCleanupAtEnd } from "./responses/stream-cleanup.js";
import { webSocketResponder } from "./responses/websocket-responder.js";
import type { Route } from "./route.js";
import { WEBSOCKET } from "./router.js";

/** Handles a request. It may throw or reject, and makes a promise only where something has to wait. */
export type Handle = (exchange: Exchange) => Reply | Promise<Reply>;

/** The actions that end the scope "handler": before the response is sent, or for a stream, when it ends. */
const CLEANUP_ACTIONS: Action[] = [
  (call, reply: Reply) => {
    call.reply = reply;
    if (!isStream(reply.body) || reply.isFile) return call.cleanups && runCleanups(call.cleanups);
    if (sendsNothing(reply))
      return endUnsentStream(reply.body, reply, call).then(() => call.cleanups && runCleanups(call.cleanups));
    reply.body = keepingContext(withCleanupAtEnd(reply.body, reply, call));
    return undefined;
  },
  (call, failure: Failure | undefined) => {
    if (failure) call.exchange.afterResponse.hasFailedCommit = true;
    throwFailure(call, failure);
    return call.exchange.adopt(call.reply as Reply);
  },
];

function actionsOf(route: Route, singletons: Singletons): Action[] {
  const { graph, pattern, body, handler } = route;
  if (route.method === WEBSOCKET)
    return resolveActions(graph, pattern.names, body, singletons, webSocketResponder(route));
  const respond = responder(route);
  return [
    ...resolveActions(graph, pattern.names, body, singletons, (args, { exchange }) =>
      handler(args as never, exchange as never),
    ),
    ({ exchange }, value) => respond(value, exchange),
    ...(graph.steps.length > 0 ? CLEANUP_ACTIONS : []),
  ];
}

const NO_SLOTS: unknown[] = [];

/** Puts a route's pipeline together, with only the steps that it needs. */
export function pipelineOf(route: Route, singletons: Singletons): Handle {
  const run = chain<Reply>(actionsOf(route, singletons));
  const { limits } = route;
  const slots = route.graph.steps.length;
  return (exchange) => {
    exchange.limits = limits;
    return run(new Call(exchange, slots === 0 ? NO_SLOTS : new Array(slots)));
  };
}
