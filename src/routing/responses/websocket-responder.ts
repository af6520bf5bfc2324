import { HttpError, RequestValidationError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { inCurrentContext } from "../../http/lifecycle/async-context.js";
import { type RawSocket, SHUTTING_DOWN } from "../../http/request/incoming.js";
import { Reply } from "../../http/response/reply.js";
import { showLoc } from "../../models/issues.js";
import type { Entries } from "../../models/values.js";
import { closeDependencies } from "../action-chain.js";
import type { Call } from "../call.js";
import { withShutdownDeadline } from "../deadlines.js";
import type { Route } from "../route.js";
import { codecOf, OpenSocket } from "../websocket.js";
import { closeAfterAbort, closeAfterHeaders } from "./stream-cleanup.js";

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

/** Returns the function that accepts a WebSocket with a 101, and runs its handler once the transport has upgraded. */
export function webSocketResponder(route: Route): (args: Entries, call: Call) => Reply | Promise<Reply> {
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
