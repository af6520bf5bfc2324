import { setImmediate as nextTurn } from "node:timers/promises";
import { abortError } from "../../http/errors.js";
import type { Reply } from "../../http/response/reply.js";
import { allowsBody } from "../../http/status.js";
import { type ByteStream, END } from "../../http/stream.js";
import { closeDependencies } from "../action-chain.js";
import type { Call } from "../call.js";
import { withDisconnectDeadline, withShutdownDeadline } from "../deadlines.js";
import type { Failure } from "../dependencies/cleanups.js";

const abortFailure = (reason: unknown): Failure => ({
  error: reason ?? abortError("The response was not sent in full"),
});

/** Cleans up the scope "handler" after the headers were sent. After a rollback, background tasks must not run. */
export function closeAfterHeaders(call: Call, failure?: Failure): Promise<void> {
  if (failure && (call.cleanups?.length || call.hasRequestCleanups)) call.exchange.dropBackgroundTasks();
  return closeDependencies(call, failure);
}

export const sendsNothing = ({ status, headers }: Reply): boolean =>
  !allowsBody(status) || headers.get("content-length") === "0";

/** Cleans up after an aborted response. Only a new error is thrown: the abort itself is known already. */
export async function closeAfterAbort(call: Call, reason: unknown): Promise<void> {
  const failure = abortFailure(reason);
  await closeAfterHeaders(call, failure).catch((error) => {
    if (error !== failure.error) throw error;
  });
}

/**
 * Ends a stream that its status or length leaves no room for. A generator that is stopped halfway must not commit. But
 * after a POST the client would trust a 204 whose work was rolled back, so there the generator runs to its end.
 */
export async function endUnsentStream(source: ByteStream, { canSkipBody }: Reply, call: Call): Promise<void> {
  if (canSkipBody) return source.cancel();
  const { exchange } = call;
  const { method } = exchange.incoming;
  if (method === "GET" || method === "HEAD") return source.cancel().finally(() => closeAfterAbort(call, undefined));
  const drain = async () => {
    while ((await source.read()) !== END && !exchange.signal.aborted) await nextTurn();
    exchange.signal.throwIfAborted();
  };
  await withShutdownDeadline(withDisconnectDeadline(drain(), exchange), exchange).finally(() => source.cancel());
}

/** Keeps the dependencies open while a stream is read. A failed cleanup breaks the stream, so the client can tell. */
export function withCleanupAtEnd(source: ByteStream, { headers, canSkipBody }: Reply, call: Call): ByteStream {
  const { exchange } = call;
  let bytesLeft = Number(headers.get("content-length") ?? Infinity);
  const isComplete = canSkipBody && exchange.incoming.method === "HEAD";
  let isOver = false;

  async function next(): Promise<Uint8Array | typeof END> {
    let failure: Failure | undefined;
    try {
      const chunk = await source.read();
      if (chunk !== END) return chunk;
    } catch (error) {
      failure = { error };
    }
    // After a cancel or an abort, the source may end early, and that must not commit.
    if (isOver) return END;
    isOver = true;
    if (exchange.abortReason) failure ??= abortFailure(exchange.abortReason);
    await source.cancel().finally(() => closeAfterHeaders(call, failure));
    return END;
  }

  return {
    async read() {
      const chunk = await next();
      if (chunk === END) return END;
      bytesLeft -= chunk.length;
      // The last byte completes the response for the client, so it is held back until cleanup succeeds.
      while (bytesLeft === 0) {
        const more = await next();
        if (more === END) break;
        if (more.length > 0) return Buffer.concat([chunk, more]);
      }
      return chunk;
    },
    async cancel(reason) {
      if (isOver) return;
      isOver = true;
      const commits = isComplete && !exchange.abortReason;
      await source.cancel(reason).finally(() => (commits ? closeDependencies(call) : closeAfterAbort(call, reason)));
    },
  };
}
