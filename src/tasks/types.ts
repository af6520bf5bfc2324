import type { Logger } from "../logging/logger.js";
import type { AnySchema, Flatten, Infer, Input } from "../models/types.js";
import type { RedisOptions } from "../redis/options.js";
import type { Dependency } from "../routing/dependencies/dependency.js";
import type { Args, ValueOf } from "../routing/parameters/markers.js";
import type { KeepLiterals, LiteralContext, ResultCheck } from "../routing/result-types.js";

/** The options of `taskQueue`. Without `redisUrl` or `redis`, tasks run in this process and end with it. */
export interface QueueOptions extends RedisOptions {
  /** Tells queues apart that share a Redis database: `"tasks"`. */
  name?: string | undefined;
  /** How many tasks one process runs at a time: 10. */
  concurrency?: number | undefined;
  /** How many of the latest succeeded tasks, and of the latest failed ones, `status` can still read: 1,000. */
  keep?: number | undefined;
  /** Without Redis, how many unfinished tasks there may be before `enqueue` rejects: 10,000. */
  maxPending?: number | undefined;
  /** With Redis, the seconds that a worker may stay silent before its tasks go to another: 30. */
  lease?: number | undefined;
}

/** When a task runs by itself. */
export interface Schedule {
  /** A cron expression of five fields, such as `"0 7 * * *"`, or of six with the seconds first. */
  cron: string;
  /** An IANA name, such as `"Europe/Oslo"`: `"UTC"`. */
  timeZone?: string | undefined;
}

/** The options of a task. */
export interface TaskOptions<S = AnySchema | undefined, P = TaskParams, R = AnySchema | undefined> {
  /** Validates what `enqueue` is given. The handler gets the value as `payload`. */
  payload?: S;
  /** The dependencies that the handler is given. They are made and cleaned up for each attempt. */
  params?: P;
  /** Validates what the handler returns. Without it, the result is kept as the JSON that a route would send. */
  result?: R;
  /** How often a failed task is tried again: 0. */
  retries?: number;
  /** The seconds before the first retry: 1. They double with each retry, up to an hour. */
  backoff?: number;
  /** Whether an error is worth a retry. By default, every one is. */
  retryIf?: (error: unknown) => boolean;
  /** Runs the task once at each tick, however many workers there are. A tick has no payload. */
  schedule?: Schedule | undefined;
  /** The seconds that an attempt may take. After them, its `signal` aborts and it fails. By default, there is no limit. */
  timeout?: number | undefined;
}

/** The dependencies of a task, by name. */
export type TaskParams = Record<string, Dependency>;

/** What a task's handler is given: its dependencies, and its `payload` if it has one. */
export type TaskArgs<S, P> = Flatten<Args<P> & ([S] extends [AnySchema] ? { payload: ValueOf<S> } : unknown)>;

/** What a handler may return for the `result` schema `R`. */
export type TaskReturned<R> = [R] extends [AnySchema] ? Input<R> | Promise<Input<R>> : unknown;

/** The current attempt. */
export interface TaskContext {
  /** The same for every attempt, so it can serve as an idempotency key. */
  readonly id: string;
  /** Counts from 1. */
  readonly attempt: number;
  /** Aborts when the attempt is given up: its `timeout` or the shutdown's has passed, or the worker has lost its lease. */
  readonly signal: AbortSignal;
  /** The app's logger, with the task's name and id in each line. */
  readonly log: Logger;
  /**
   * Says how far the work is, from 0 to 1, and what is being done.
   *
   * @example
   * queue.task("migrate", async (_, ctx) => {
   *   ctx.progress(0.1, "Migrating the database");
   *   await db.migrate();
   * });
   */
  progress(fraction: number, note?: string): void;
}

/** The options of `enqueue`. */
export interface EnqueueOptions {
  /** The seconds before the task may start. */
  delay?: number | undefined;
  /** While this task is waiting or running with the same key, nothing is added, and that one's id is returned. */
  key?: string | undefined;
}

/** The state of an enqueued task. Only one that has succeeded has a `result`. */
export type TaskState<Result = unknown> = {
  id: string;
  /** How many attempts have begun. */
  attempts: number;
  /** From 0 to 1, in the latest attempt. */
  progress: number;
  /** What came with the latest progress. */
  note: string | null;
} & (
  | { status: "succeeded"; result: Result; error: null }
  | { status: "failed"; result: null; error: string }
  /** A task that waits for a retry has the last attempt's `error`. */
  | { status: "waiting" | "running"; result: null; error: string | null }
);

/** A declared task. */
export interface Task<Payload = void, Result = unknown> {
  readonly name: string;
  /**
   * Validates the payload, stores the task and returns its id. Rejects with a `ValidationError` or a
   * `QueueUnavailableError`.
   *
   * @example
   * const id = await welcome.enqueue("ada@example.com", { delay: 60 });
   */
  enqueue(payload: Payload, options?: EnqueueOptions): Promise<string>;
  /**
   * Undefined for an id that is unknown, no longer kept, or another task's.
   *
   * @example
   * app.get("/tasks/{id}", async ({ id }) => {
   *   const state = await welcome.status(id);
   *   if (!state) throw new HttpError(404);
   *   return { status: state.status, progress: state.progress };
   * });
   */
  status(id: string): Promise<TaskState<Result> | undefined>;
}

/** The task that the schemas `S` and `R` give. */
export type TaskFor<S, R> = Task<
  [S] extends [AnySchema] ? Input<S> | (undefined extends ValueOf<S> ? undefined : never) : void,
  [R] extends [AnySchema] ? Infer<R> : unknown
>;

/** `task`, the method that declares a task. */
export interface AddTask {
  /**
   * Declares a task with no payload and no dependencies.
   *
   * @example
   * const migrate = queue.task("migrate", () => db.migrate());
   * await migrate.enqueue();
   */
  (name: string, handler: (args: Record<never, never>, ctx: TaskContext) => unknown): Task;
  /**
   * Declares a task. Its name is stored with each one that is enqueued, so keep it once it is in use.
   *
   * @example
   * const greet = queue.task("greet", { payload: t.email(), retries: 3 }, ({ payload }) => sendMail(payload, "Hi!"));
   * queue.task("digest", { schedule: { cron: "0 7 * * *", timeZone: "Europe/Oslo" } }, sendDigest);
   */
  <
    S extends AnySchema | undefined = undefined,
    P extends TaskParams = Record<never, never>,
    R extends AnySchema | undefined = undefined,
    const Out extends TaskReturned<R> = TaskReturned<R> & (R extends undefined ? KeepLiterals : unknown),
    Hint extends LiteralContext<Hint> = KeepLiterals,
    const Result extends LiteralContext<Hint> = never,
    Handler extends ((...args: never[]) => TaskReturned<R>) & { mismatch?: never } = () => never,
  >(
    name: string,
    options: TaskOptions<S, P, R>,
    handler: ResultCheck<Handler, Result, R, "task"> & ((args: TaskArgs<S, P>, ctx: TaskContext) => Out | Result),
  ): TaskFor<S, R>;
}

/** The tasks of an app. Make one with `taskQueue`. */
export interface TaskQueue {
  /** Declares a task. */
  task: AddTask;
  /**
   * Starts the app, and takes tasks from Redis in this process until it closes, as `typewell worker` does. It resolves
   * once that has begun. A queue without Redis does not need it.
   *
   * @example
   * await queue.work({ concurrency: 5 });
   */
  work(options?: { concurrency?: number | undefined }): Promise<void>;
  /**
   * Removes the schedule of a task that is no longer declared, and resolves to whether there was one. A worker that
   * starts later and declares the schedule stores it again.
   *
   * @example
   * await queue.unschedule("digest");
   */
  unschedule(name: string): Promise<boolean>;
}
