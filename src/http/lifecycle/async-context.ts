import { AsyncResource } from "node:async_hooks";

/**
 * Binds a function to the current `AsyncLocalStorage` values. A transport calls streams, WebSocket handlers, background
 * tasks and cleanups from outside the middleware, which would otherwise lose what a middleware has set.
 */
export function inCurrentContext<A extends unknown[], R>(run: (...args: A) => R): (...args: A) => R {
  // `AsyncResource.bind` does the same, but defines properties on each function, which is many times slower on Node 20.
  const resource = new AsyncResource("typewell");
  return (...args) => resource.runInAsyncScope(run, undefined, ...args);
}
