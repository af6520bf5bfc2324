import { setTimeout as sleep } from "node:timers/promises";

/** Waits for `work`, and resolves to `fallback` if that takes longer than `ms`. It leaves no timer behind. */
export function waitAtMost<T, F = undefined>(ms: number, work: Promise<T>, fallback?: F): Promise<T | F> {
  const timer = new AbortController();
  return Promise.race([work, sleep(ms, fallback as F, timer)]).finally(() => timer.abort());
}

/** Waits for `work`, and rejects with the signal's reason if that aborts meanwhile. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
