import type { Stored } from "./serialization/codec.js";
import type { TaskState } from "./types.js";

/** A task on its way into a back end. */
export interface Entry {
  readonly id: string;
  readonly name: string;
  readonly payload: Stored;
  /** In milliseconds. */
  readonly delay: number;
  /** Unique across the queue's tasks. */
  readonly key: string | undefined;
}

/** One run of a task, as a back end hands it over. */
export interface Attempt extends Pick<Entry, "id" | "name" | "payload"> {
  readonly number: number;
  readonly signal: AbortSignal;
  report(progress: number, note: string | null): void;
}

/** What became of an attempt. Times are in milliseconds. */
export type Outcome =
  | { readonly kind: "succeeded"; readonly result: Stored }
  | { readonly kind: "failed"; readonly error: string; readonly retryIn: number | undefined }
  /** This process cannot run the task, and another may. It does not count as an attempt. */
  | { readonly kind: "unknown"; readonly error: string };

/** Runs an attempt. It never rejects, and it alone decides on retries, so that back ends cannot differ in that. */
export type RunAttempt = (attempt: Attempt) => Promise<Outcome>;

/** Where tasks wait. */
export interface Backend {
  /** Gives the entry's id, or that of the unfinished one with its key. */
  add(entry: Entry): Promise<string>;
  find(name: string, id: string): Promise<TaskState<Stored> | undefined>;
  /** Starts to take tasks, where that does not go without saying. */
  work(concurrency: number): Promise<void>;
  /** Aborts the running tasks, once the shutdown has given up on them. */
  cutOff(): Promise<void>;
  /** Called after the shutdown hooks, which may still enqueue. */
  close(): Promise<void>;
}
