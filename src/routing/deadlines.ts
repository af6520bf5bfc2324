import { HttpError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import { toDelay } from "../http/limits.js";
import { SHUTTING_DOWN } from "../http/request/incoming.js";
import { CANCEL_GRACE_MS, streamGraceSeconds } from "../http/stream.js";

/** Waits for what may never end, and so must not hold a shutdown up: after a while, it is given up for a 503. */
export function withShutdownDeadline<T>(work: Promise<T>, exchange: Exchange, mayBeEndless = () => true): Promise<T> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const giveUp = () => {
      if (!mayBeEndless()) return;
      reject(new HttpError(503, SHUTTING_DOWN));
      exchange.abort(SHUTTING_DOWN);
    };
    const release = exchange.incoming.onShutdown(() => {
      timer = setTimeout(giveUp, toDelay(streamGraceSeconds(exchange.app.limits.shutdownTimeout)));
    });
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      release();
    });
  });
}

/** Waits for a generator, which once its client has left has as long as one that is cancelled. */
export function withDisconnectDeadline<T>(work: Promise<T>, { signal }: Exchange): Promise<T> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const countDown = () => {
      timer = setTimeout(() => reject(signal.reason), CANCEL_GRACE_MS);
    };
    if (signal.aborted) countDown();
    else signal.addEventListener("abort", countDown);
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener("abort", countDown);
    });
  });
}
