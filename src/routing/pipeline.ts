import { abortError, HttpError, RequestValidationError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import type { RawSocket } from "../http/incoming.js";
import { isStream, Reply } from "../http/reply.js";
import { type ByteStream, END } from "../http/stream.js";
import { showLoc } from "../models/issues.js";
import { type Entries, isThenable } from "../models/values.js";
import { Call } from "./call.js";
import { type Failure, unwind } from "./exits.js";
import { resolver } from "./resolver.js";
import { responder } from "./respond.js";
import type { Route } from "./route.js";
import { WEBSOCKET } from "./router.js";
import type { Singletons } from "./singletons.js";
import { codecOf, OpenSocket } from "./socket.js";

/** Answers a request. It may throw or reject, and makes a promise only where something has to wait. */
export type Handle = (exchange: Exchange) => Reply | Promise<Reply>;

type Finish = (args: Entries, call: Call) => Reply | Promise<Reply>;

/** Cleans up the scope "handler", and throws the failure that is left. Only the first call does anything. */
export async function leave(call: Call, failure?: Failure): Promise<void> {
  const { exits } = call;
  call.exits = undefined;
  const left = exits ? await unwind(exits, failure) : failure;
  if (!left) return;
  call.failure ??= left;
  throw left.error;
}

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

function answering(route: Route): Finish {
  const { handler } = route;
  const respond = responder(route);
  return (args, { exchange }) => {
    const value = handler(args as never, exchange as never);
    return isThenable(value)
      ? Promise.resolve(value).then((settled) => respond(settled, exchange))
      : respond(value, exchange);
  };
}

function closeFor(error: unknown, exchange: Exchange, label: string): [number, string] {
  if (error instanceof HttpError && error.status < 500) return [1008, error.message];
  const [issue] = error instanceof RequestValidationError ? error.issues : [];
  if (issue) return [1008, `${showLoc(issue.loc)}: ${issue.msg}`];
  if (!exchange.isEchoOfAbort(error)) exchange.log.error({ err: error }, `${label} failed`);
  return [1011, "Internal Server Error"];
}

function upgrading(route: Route): Finish {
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

/** Puts a route's pipeline together, with only the steps that it needs. */
export function pipelineOf(route: Route, singletons: Singletons): Handle {
  const { wiring, limits } = route;
  const finish = route.method === WEBSOCKET ? upgrading(route) : answering(route);
  const resolve = resolver(wiring, route.pattern.names, route.body, singletons, finish);
  const slots = wiring.steps.length;

  if (slots === 0) {
    const none: unknown[] = [];
    return (exchange) => {
      exchange.limits = limits;
      return resolve(new Call(exchange, none));
    };
  }

  function succeed(reply: Reply, call: Call): Reply | Promise<Reply> {
    if (reply.converse) return reply;
    if (!isStream(reply.body)) return call.exits ? leave(call).then(() => call.exchange.adopt(reply)) : reply;
    reply.body = leavingAtEnd(reply.body, call, call.exchange.incoming.method === "HEAD");
    return call.exchange.adopt(reply);
  }

  return (exchange) => {
    exchange.limits = limits;
    const call = new Call(exchange, new Array(slots));
    const fail = (error: unknown) => leave(call, { error }) as Promise<never>;
    try {
      const reply = resolve(call);
      return reply instanceof Reply ? succeed(reply, call) : reply.then((made) => succeed(made, call), fail);
    } catch (error) {
      return fail(error);
    }
  };
}
