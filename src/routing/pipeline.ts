import { HttpError, RequestValidationError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import { inCurrentContext } from "../http/lifecycle/async-context.js";
import { type RawSocket, SHUTTING_DOWN } from "../http/request/incoming.js";
import { isStream, Reply } from "../http/response/reply.js";
import { keepingContext } from "../http/stream.js";
import { showLoc } from "../models/issues.js";
import type { Entries } from "../models/values.js";
import { type Action, chain, closeDependencies, throwFailure } from "./action-chain.js";
import { Call } from "./call.js";
import { withShutdownDeadline } from "./deadlines.js";
import { type Failure, runCleanups } from "./dependencies/cleanups.js";
import { resolveActions } from "./dependencies/resolver.js";
import type { Singletons } from "./dependencies/singletons.js";
import { responder } from "./responses/responder.js";
import {
  closeAfterAbort,
  closeAfterHeaders,
  endUnsentStream,
  sendsNothing,
  withCleanupAtEnd,
} from "./responses/stream-cleanup.js";
import type { Route } from "./route.js";
import { WEBSOCKET } from "./router.js";
import { codecOf, OpenSocket } from "./websocket.js";

/** Handles a request. It may throw or reject, and makes a promise only where something has to wait. */
export type Handle = (exchange: Exchange) => Reply | Promise<Reply>;

function closeCodeFor(error: unknown, exchange: Exchange, label: string): [number, string] {
  if (error instanceof HttpError && error.status < 500) return [1008, error.message];
  if (error instanceof HttpError && error.message === SHUTTING_DOWN) {
    exchange.log.warn(`${label} had not ended, and was cut off at shutdown`);
    return [1001, SHUTTING_DOWN];
  }
  const [issue] = error instanceof RequestValidationError ? error.issues : [];
  if (issue) return [1008, `${showLoc(issue.loc)}: ${issue.msg}`];
  exchange.reportFailure(error, "websocket", `${label} failed`);
  return [1011, "Internal Server Error"];
}

function webSocketResponder(route: Route): (args: Entries, call: Call) => Reply | Promise<Reply> {
  const codec = codecOf(route);
  return (args, call) => {
    const { exchange } = call;
    let running: Promise<void> | undefined;
    async function runWebSocket(raw: RawSocket): Promise<void> {
      const socket = new OpenSocket(raw, codec, exchange);
      const callHandler = async () => route.handler(args as never, socket as never, exchange as never);
      // A handler that reads sees the close and ends. One that only sends may wait for ever for its next message.
      await withShutdownDeadline(callHandler(), exchange, () => !socket.isListenedTo)
        .then(
          () => closeDependencies(call),
          (error) => closeAfterHeaders(call, { error }),
        )
        .then(
          () => socket.close(),
          (error) => {
            if (!exchange.isCausedByAbort(error)) exchange.dropBackgroundTasks();
            socket.close(...closeCodeFor(error, exchange, route.label));
          },
        );
    }
    const reply = new Reply(101, [], null);
    reply.owner = exchange;
    reply.runWebSocket = inCurrentContext((raw) => {
      running = runWebSocket(raw);
      return running;
    });
    // A middleware may replace this reply, or the handshake may fail.
    exchange.afterResponse.open.add({ cancel: inCurrentContext((reason) => running ?? closeAfterAbort(call, reason)) });
    return exchange.adopt(reply);
  };
}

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
