import { toDelay } from "../http/limits.js";
import { CANCEL_GRACE_MS } from "../http/stream.js";

/** Limits the time of one attempt. JavaScript cannot stop a function, so one that ignores the signal is left behind. */
export class AttemptTimeout {
  private readonly controller = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly listeners = new Set<() => void>();
  private error: Error | undefined;

  /** `outer` is the back end's signal, which `signal` follows too. */
  constructor(seconds: number, outer: AbortSignal) {
    this.timer = setTimeout(() => {
      this.error = new DOMException(`The task timed out after ${seconds} seconds`, "TimeoutError");
      this.controller.abort(this.error);
      for (const listener of this.listeners) listener();
    }, toDelay(seconds));
    const follow = () => {
      this.controller.abort(outer.reason);
      // The limit still frees the slot of a handler that hangs, but must not keep a closed app's process alive.
      this.timer.unref();
    };
    if (outer.aborted) follow();
    else outer.addEventListener("abort", follow);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** The handler gets a grace period to react to the signal. Then its dependencies are cleaned up without it. */
  limitHandler<T>(work: T): Promise<Awaited<T>> {
    return this.limit(work, CANCEL_GRACE_MS);
  }

  /** A dependency may hang too, before or after its `yield`. */
  limitAttempt<T>(work: Promise<T>): Promise<T> {
    return this.limit(work, 2 * CANCEL_GRACE_MS).finally(() => clearTimeout(this.timer));
  }

  /** Once the time is up, any failure is reported as the timeout, and not as the AbortError that it led to. */
  private limit<T>(work: T, graceMs: number): Promise<Awaited<T>> {
    return new Promise((resolve, reject) => {
      let grace: NodeJS.Timeout | undefined;
      const startGrace = () => {
        grace = setTimeout(reject, graceMs, this.error);
      };
      this.listeners.add(startGrace);
      Promise.resolve(work)
        .then(resolve, (error) => reject(this.error ?? error))
        .finally(() => {
          clearTimeout(grace);
          this.listeners.delete(startGrace);
        });
    });
  }
}
