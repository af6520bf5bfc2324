import { resolveOutsideRequest } from "../app/resolve.js";
import type { Runtime } from "../app/runtime.js";
import type { Exchange } from "../http/exchange.js";
import { NO_REQUEST } from "../http/request/incoming.js";
import type { Logger } from "../logging/logger.js";
import { toJsonValue } from "../models/json/dump.js";
import { type Entries, isThenable } from "../models/values.js";
import { isWorkers } from "../platform/workers.js";
import type { Attempt, Outcome } from "./backend.js";
import type { TaskDefinition } from "./declare.js";
import { messageOf } from "./errors.js";
import { type Stored, unreadableReason } from "./serialization/codec.js";
import { AttemptTimeout } from "./timeout.js";
import type { TaskContext } from "./types.js";

const MAX_BACKOFF = 3600;

function contextOf({ id, number, signal, report }: Attempt, log: () => Logger): TaskContext {
  return {
    id,
    attempt: number,
    signal,
    get log() {
      return log();
    },
    progress(fraction, note) {
      // `done / total` is NaN where there is nothing to do, which is no reason to fail the task.
      report(fraction > 0 ? Math.min(fraction, 1) : 0, note ?? null);
    },
  };
}

async function run(runtime: Runtime, task: TaskDefinition, attempt: Attempt, log: () => Logger): Promise<Stored> {
  const payload = task.hasPayload && { payload: task.payload.read(attempt.payload) };
  const timeout = task.timeout === undefined ? undefined : new AttemptTimeout(task.timeout, attempt.signal);
  const { signal } = timeout ?? attempt;
  const callHandler = async (args: Entries) => {
    signal.throwIfAborted();
    const running = task.handler({ ...args, ...payload }, contextOf({ ...attempt, signal }, log));
    const returned = await (timeout?.limitHandler(running) ?? running);
    // Both come before the dependencies' cleanup, so that a transaction is rolled back.
    signal.throwIfAborted();
    return task.result.write(task.hasResult ? returned : toJsonValue(returned));
  };
  const forwardAbort = (exchange: Exchange) =>
    signal.addEventListener("abort", () => exchange.abort(messageOf(signal.reason)));
  const work = resolveOutsideRequest(runtime, task.params, callHandler, forwardAbort);
  return timeout?.limitAttempt(work) ?? work;
}

function retryIn({ retries, backoff, retryIf }: TaskDefinition, number: number, error: unknown, log: Logger) {
  try {
    const shouldRetry: unknown = number <= retries && retryIf(error);
    if (isThenable(shouldRetry)) throw new TypeError("retryIf returned a promise. Make it synchronous.");
    if (!shouldRetry) return undefined;
  } catch (err) {
    log.error({ err }, "retryIf failed, so the task is not tried again");
    return undefined;
  }
  if (backoff > 0 && isWorkers()) {
    log.error(
      "The task is not tried again: a backoff needs a timer that outlives the request, which Cloudflare Workers lack. Set backoff: 0, or use Cloudflare Queues.",
    );
    return undefined;
  }
  // The exponent is capped, since 0 times infinity is no number.
  const seconds = Math.min(backoff * 2 ** Math.min(number - 1, 64), Math.max(backoff, MAX_BACKOFF));
  return Math.ceil(seconds * 1000);
}

/** Runs one attempt of a task with its dependencies, and logs a failure. */
export async function runAttempt(
  runtime: Runtime,
  queue: string,
  task: TaskDefinition | undefined,
  attempt: Attempt,
): Promise<Outcome> {
  const log = () => runtime.log.child({ task: attempt.name, taskId: attempt.id, attempt: attempt.number });
  const reason = task
    ? unreadableReason(attempt.payload)
    : "It has no task of that name. Start a worker that declares it, or if it is gone and had a schedule, call queue.unschedule.";
  if (!task || reason) {
    const error = `A worker could not run "${attempt.name}", which stays in the queue. ${reason}`;
    log().error(error);
    return { kind: "unknown", error };
  }
  const { name, id, number } = attempt;
  const start = () => run(runtime, task, attempt, log);
  try {
    await runtime.lifespan.start();
    const traced = { queue, name, id, carrier: attempt.payload.trace };
    return { kind: "succeeded", result: await (runtime.instrumentation?.task(traced, start) ?? start()) };
  } catch (err) {
    const error = messageOf(err);
    // The back end that aborted the attempt has logged why, and ignores the outcome. A timeout has a signal of its own.
    if (attempt.signal.aborted) return { kind: "failed", error, retryIn: undefined };
    const wait = retryIn(task, attempt.number, err, log());
    if (wait === undefined) log().error({ err }, "A task failed");
    else log().warn({ err, retryIn: wait / 1000 }, "A task failed, and will be tried again");
    const ctx = runtime.open(NO_REQUEST);
    ctx.bindLog({ task: name, taskId: id, attempt: number });
    runtime.reportFailure(err, {
      source: "task",
      ctx,
      task: { name, id, attempt: number, willRetry: wait !== undefined },
    });
    return { kind: "failed", error, retryIn: wait };
  }
}
