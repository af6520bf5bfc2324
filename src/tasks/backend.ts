import type { NextTick } from "./schedules/cron.js";
import type { Stored } from "./serialization/codec.js";
import type { TaskState } from "./types.js";

/** A task to be enqueued. */
export interface NewTask {
  readonly id: string;
  readonly name: string;
  readonly payload: Stored;
  /** In milliseconds. */
  readonly delay: number;
  /** Unique across the queue's tasks. */
  readonly key: string | undefined;
}

/** One run of a task, as a back end passes it to `RunAttempt`. */
export interface Attempt extends Pick<NewTask, "id" | "name" | "payload"> {
  readonly number: number;
  readonly signal: AbortSignal;
  report(progress: number, note: string | null): void;
}

/** The outcome of an attempt. Times are in milliseconds. */
export type Outcome =
  | { readonly kind: "succeeded"; readonly result: Stored }
  | { readonly kind: "failed"; readonly error: string; readonly retryIn: number | undefined }
  /** This process cannot run the task, and another may. It does not count as an attempt. */
  | { readonly kind: "unknown"; readonly error: string };

/** Runs an attempt. It never rejects, and it alone decides on retries, so that back ends cannot differ in that. */
export type RunAttempt = (attempt: Attempt) => Promise<Outcome>;

/** Stores tasks and schedules their attempts. */
export interface Backend {
  /** Returns the task's id, or that of the unfinished task with the same key. */
  add(task: NewTask): Promise<string>;
  find(name: string, id: string): Promise<TaskState<Stored> | undefined>;
  /** Starts a task's schedule, if this process is one that runs tasks. */
  schedule(name: string, nextTick: NextTick): void;
  /** Returns whether the task had a schedule. */
  unschedule(name: string): Promise<boolean>;
  /** Starts a worker. The in-process back end needs none. */
  work(concurrency: number): Promise<void>;
  /** Aborts the running tasks, when the shutdown timeout has passed. */
  abort(): Promise<void>;
  /** Called after the shutdown hooks, which may still enqueue. */
  close(): Promise<void>;
}
