import { HttpError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import { toDelay } from "../http/limits.js";
import { SHUTTING_DOWN } from "../http/request/incoming.js";
import { CANCEL_GRACE_MS, streamGraceSeconds } from "../http/stream.js";

interface Deadline {
  /** Calls `start` when the countdown should begin. Returns the function that unsubscribes it. */
  subscribe(start: () => void): () => void;
  readonly delayMs: number;
  expire(reject: (error: unknown) => void): void;
}

/** Waits for `work`, under a deadline that only starts to count at some event. */
function withDeadline<T>(work: Promise<T>, { subscribe, delayMs, expire }: Deadline): Promise<T> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const unsubscribe = subscribe(() => {
      timer = setTimeout(expire, delayMs, reject);
    });
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      unsubscribe();
    });
  });
}

/** Work that may never end must not block a shutdown. After a grace period, this rejects with a 503. */
export const withShutdownDeadline = <T>(work: Promise<T>, exchange: Exchange, mayBeEndless = () => true): Promise<T> =>
  withDeadline(work, {
    subscribe: (start) => exchange.incoming.onShutdown(start),
    delayMs: toDelay(streamGraceSeconds(exchange.app.limits.shutdownTimeout)),
    expire(reject) {
      if (!mayBeEndless()) return;
      reject(new HttpError(503, SHUTTING_DOWN));
      exchange.abort(SHUTTING_DOWN);
    },
  });

/** Once the client has disconnected, a generator gets the same grace period as one that is cancelled. */
export const withDisconnectDeadline = <T>(work: Promise<T>, { signal }: Exchange): Promise<T> =>
  withDeadline(work, {
    subscribe(start) {
      if (signal.aborted) start();
      else signal.addEventListener("abort", start);
      return () => signal.removeEventListener("abort", start);
    },
    delayMs: CANCEL_GRACE_MS,
    expire: (reject) => reject(signal.reason),
  });
