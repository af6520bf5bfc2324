import { HttpError, RequestValidationError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import { type RawSocket, SHUTTING_DOWN } from "../http/request/incoming.js";
import { isStream, Reply } from "../http/response/reply.js";
import { showLoc } from "../models/issues.js";
import type { Entries } from "../models/values.js";
import { type Action, chain, leave, settle } from "./action-chain.js";
import { Call } from "./call.js";
import { unlessShutDown } from "./deadlines.js";
import { type Failure, unwind } from "./dependencies/cleanups.js";
import { resolving } from "./dependencies/resolver.js";
import type { Singletons } from "./dependencies/singletons.js";
import { responder } from "./responses/responder.js";
import { holdingOpen, leaveCutOff, leaveLate, sendsNothing } from "./responses/stream-cleanup.js";
import type { Route } from "./route.js";
import { WEBSOCKET } from "./router.js";
import { codecOf, OpenSocket } from "./websocket.js";

/** Answers a request. It may throw or reject, and makes a promise only where something has to wait. */
export type Handle = (exchange: Exchange) => Reply | Promise<Reply>;

function closeFor(error: unknown, exchange: Exchange, label: string): [number, string] {
  if (error instanceof HttpError && error.status < 500) return [1008, error.message];
  if (error instanceof HttpError && error.message === SHUTTING_DOWN) {
    exchange.log.warn(`${label} had not ended, and was cut off at shutdown`);
    return [1001, SHUTTING_DOWN];
  }
  const [issue] = error instanceof RequestValidationError ? error.issues : [];
  if (issue) return [1008, `${showLoc(issue.loc)}: ${issue.msg}`];
  if (!exchange.isEchoOfAbort(error)) exchange.log.error({ err: error }, `${label} failed`);
  return [1011, "Internal Server Error"];
}

function upgrading(route: Route): (args: Entries, call: Call) => Reply | Promise<Reply> {
  const codec = codecOf(route);
  return (args, call) => {
    const { exchange } = call;
    let conversation: Promise<void> | undefined;
    async function converse(raw: RawSocket): Promise<void> {
      const socket = new OpenSocket(raw, codec, exchange);
      const talk = async () => route.handler(args as never, socket as never, exchange as never);
      // One that reads has been told of the close, and is finishing. One that only sends may wait for ever for news.
      await unlessShutDown(talk(), exchange, () => !socket.isListenedTo)
        .then(
          () => leave(call),
          (error) => leaveLate(call, { error }),
        )
        .then(
          () => socket.close(),
          (error) => {
            if (!exchange.isEchoOfAbort(error)) exchange.afterwards.tasks.length = 0;
            socket.close(...closeFor(error, exchange, route.label));
          },
        );
    }
    const reply = new Reply(101, [], null);
    reply.owner = exchange;
    reply.converse = (raw) => {
      conversation = converse(raw);
      return conversation;
    };
    // A middleware may answer in its place, or the handshake may fail.
    exchange.afterwards.open.add({ cancel: (reason) => conversation ?? leaveCutOff(call, reason) });
    return exchange.adopt(reply);
  };
}

/** The actions that end the scope "handler": before the answer is sent, or for a stream, when it ends. */
const LEAVING: Action[] = [
  (call, reply: Reply) => {
    call.reply = reply;
    if (!isStream(reply.body) || reply.isFile) return call.exits && unwind(call.exits);
    if (sendsNothing(reply)) return reply.body.cancel().then(() => call.exits && unwind(call.exits));
    reply.body = holdingOpen(reply.body, reply, call);
    return undefined;
  },
  (call, failure: Failure | undefined) => {
    if (failure) call.exchange.afterwards.hasFailedCommit = true;
    settle(call, failure);
    return call.exchange.adopt(call.reply as Reply);
  },
];

function actionsOf(route: Route, singletons: Singletons): Action[] {
  const { wiring, pattern, body, handler } = route;
  if (route.method === WEBSOCKET) return resolving(wiring, pattern.names, body, singletons, upgrading(route));
  const respond = responder(route);
  return [
    ...resolving(wiring, pattern.names, body, singletons, (args, { exchange }) =>
      handler(args as never, exchange as never),
    ),
    ({ exchange }, value) => respond(value, exchange),
    ...(wiring.steps.length > 0 ? LEAVING : []),
  ];
}

const NO_SLOTS: unknown[] = [];

/** Puts a route's pipeline together, with only the steps that it needs. */
export function pipelineOf(route: Route, singletons: Singletons): Handle {
  const run = chain<Reply>(actionsOf(route, singletons));
  const { limits } = route;
  const slots = route.wiring.steps.length;
  return (exchange) => {
    exchange.limits = limits;
    return run(new Call(exchange, slots === 0 ? NO_SLOTS : new Array(slots)));
  };
}
