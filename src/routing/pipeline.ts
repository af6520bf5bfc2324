import { abortError, HttpError, RequestValidationError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import type { RawSocket } from "../http/incoming.js";
import { isStream, Reply } from "../http/reply.js";
import { type ByteStream, END } from "../http/stream.js";
import { showLoc } from "../models/issues.js";
import type { Entries } from "../models/values.js";
import { Call } from "./call.js";
import { type Action, chain, leave, settle } from "./chain.js";
import { type Failure, unwind } from "./exits.js";
import { resolving } from "./resolver.js";
import { responder } from "./respond.js";
import type { Route } from "./route.js";
import { WEBSOCKET } from "./router.js";
import type { Singletons } from "./singletons.js";
import { codecOf, OpenSocket } from "./socket.js";

/** Answers a request. It may throw or reject, and makes a promise only where something has to wait. */
export type Handle = (exchange: Exchange) => Reply | Promise<Reply>;

const cutOff = (reason: unknown): Failure => ({ error: reason ?? abortError("The answer was not sent to its end") });

/** Cleans up after what was cut off. The failure that was thrown in is known already; another is not. */
async function leaveQuietly(call: Call, failure: Failure): Promise<void> {
  await leave(call, failure).catch((error) => {
    if (error !== failure.error) throw error;
  });
}

/** Keeps the dependencies open while a stream is read. A failed cleanup breaks the stream, so the client can tell. */
function leavingAtEnd(source: ByteStream, call: Call, isHead: boolean): ByteStream {
  let isOver = false;
  return {
    async read() {
      let failure: Failure | undefined;
      try {
        const chunk = await source.read();
        if (chunk !== END) return chunk;
      } catch (error) {
        failure = { error };
      }
      // After a cancel, what the source does is no outcome: an early end must not commit.
      if (isOver) return END;
      isOver = true;
      await source.cancel().finally(() => leave(call, failure));
      return END;
    },
    async cancel(reason) {
      if (isOver) return;
      isOver = true;
      await source.cancel(reason).finally(() => (isHead ? leave(call) : leaveQuietly(call, cutOff(reason))));
    },
  };
}

function closeFor(error: unknown, exchange: Exchange, label: string): [number, string] {
  if (error instanceof HttpError && error.status < 500) return [1008, error.message];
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
      await talk()
        .then(
          () => leave(call),
          (error) => leave(call, { error }),
        )
        .then(
          () => socket.close(),
          (error) => socket.close(...closeFor(error, exchange, route.label)),
        );
    }
    const reply = new Reply(101, [], null);
    reply.owner = exchange;
    reply.converse = (raw) => {
      conversation = converse(raw);
      return conversation;
    };
    // A middleware may answer in its place, or the handshake may fail.
    exchange.afterwards.open.add({ cancel: (reason) => conversation ?? leaveQuietly(call, cutOff(reason)) });
    return exchange.adopt(reply);
  };
}

/** The actions that end the scope "handler": before the answer is sent, or for a stream, when it ends. */
const LEAVING: Action[] = [
  (call, reply: Reply) => {
    call.reply = reply;
    if (!isStream(reply.body)) return call.exits && unwind(call.exits);
    reply.body = leavingAtEnd(reply.body, call, call.exchange.incoming.method === "HEAD");
    return undefined;
  },
  (call, failure: Failure | undefined) => {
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
