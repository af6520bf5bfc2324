import { isThenable } from "../models/values.js";
import type { Call } from "./call.js";
import { type Failure, runCleanups } from "./dependencies/cleanups.js";

/** One step of a route's pipeline. It gets the previous step's result, awaited. */
export type Action = (call: Call, previous: never) => unknown;

/** Cleans up the dependencies of the scope "handler", and throws any error that remains. Later calls clean up nothing. */
export async function closeDependencies(call: Call, failure?: Failure): Promise<void> {
  throwFailure(call, call.cleanups ? await runCleanups(call.cleanups, failure) : failure, failure);
}

/** Throws the error that remains after cleanup, and records it for the dependencies of the scope "request". */
export function throwFailure(call: Call, failure: Failure | undefined, thrownIn?: Failure): void {
  if (!failure) return;
  if (failure.error !== thrownIn?.error)
    call.exchange.afterResponse.cleanupFailure = { error: failure.error, replaced: thrownIn?.error };
  call.failure ??= failure;
  throw failure.error;
}

/**
 * Runs actions in turn, and gives the last one's result. It makes no promise until an action has to wait, and then only
 * one. A failure goes through the open dependencies before it comes out.
 */
export function chain<T>(actions: readonly Action[]): (call: Call) => T | Promise<T> {
  async function resume(call: Call, from: number, waiting: PromiseLike<unknown>): Promise<T> {
    let value: unknown;
    try {
      value = await waiting;
      for (let index = from; index < actions.length; index++) {
        value = (actions[index] as Action)(call, value as never);
        if (isThenable(value)) value = await value;
      }
    } catch (error) {
      await closeDependencies(call, { error });
    }
    return value as T;
  }

  return (call) => {
    let value: unknown;
    try {
      for (let index = 0; index < actions.length; index++) {
        value = (actions[index] as Action)(call, value as never);
        if (value !== undefined && isThenable(value)) return resume(call, index + 1, value);
      }
    } catch (error) {
      return closeDependencies(call, { error }) as Promise<never>;
    }
    return value as T;
  };
}
