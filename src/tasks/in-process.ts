import { setImmediate as nextTurn } from "node:timers/promises";
import type { Runtime } from "../app/runtime.js";
import { abortError } from "../http/errors.js";
import { toDelay } from "../http/limits.js";
import type { Backend, Entry, Outcome, RunAttempt } from "./backend.js";
import { QueueUnavailableError } from "./errors.js";
import type { QueueSettings } from "./options.js";
import type { Stored } from "./serialization/codec.js";
import type { TaskState } from "./types.js";

interface Pending extends Entry {
  state: TaskState<Stored>;
  timer?: NodeJS.Timeout;
  aborter?: AbortController;
}

type Finished = Map<string, { name: string; state: TaskState<Stored> }>;

/** Runs tasks in the app's own process. They go through the stored form here too, so that Redis brings no surprise. */
export class InProcess implements Backend {
  private readonly pending = new Map<string, Pending>();
  private readonly idsByKey = new Map<string, string>();
  /** Those that are due, in order. */
  private readonly ready = new Set<Pending>();
  /** Oldest first. */
  private readonly finished: Record<"succeeded" | "failed", Finished> = { succeeded: new Map(), failed: new Map() };
  private lanes = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: QueueSettings,
    private readonly perform: RunAttempt,
  ) {}

  async add(entry: Entry): Promise<string> {
    const { id, name, key, delay } = entry;
    const twin = key === undefined ? undefined : this.idsByKey.get(key);
    if (twin) return twin;
    if (this.pending.size >= this.settings.maxPending) {
      const message = `"${name}" was not enqueued: ${this.pending.size} tasks are unfinished. Raise maxPending or concurrency, or use Redis.`;
      this.runtime.log.warn({ task: name }, message);
      throw new QueueUnavailableError(message);
    }
    const state = { id, status: "waiting", attempts: 0, progress: 0, note: null, result: null, error: null } as const;
    const task: Pending = { ...entry, state };
    this.pending.set(id, task);
    if (key !== undefined) this.idsByKey.set(key, id);
    // A script may close the app straight away, and the shutdown hooks run only for a start that began before that.
    this.runtime.lifespan.start().catch((err) => this.runtime.log.error({ err }, "The app did not start for a task"));
    this.schedule(task, delay);
    return id;
  }

  async find(name: string, id: string): Promise<TaskState<Stored> | undefined> {
    const task = this.pending.get(id) ?? this.finished.succeeded.get(id) ?? this.finished.failed.get(id);
    return task?.name === name ? { ...task.state } : undefined;
  }

  async work(): Promise<void> {}

  close(): Promise<void> {
    return this.cutOff();
  }

  async cutOff(): Promise<void> {
    for (const { id, name, state, timer, aborter } of this.pending.values()) {
      clearTimeout(timer);
      aborter?.abort(abortError("The app has closed"));
      const what = state.status === "running" ? "A running task was cut off" : "A waiting task was dropped";
      this.runtime.log.warn(
        { task: name, taskId: id },
        `${what} at shutdown. Give the queue a redisUrl to keep tasks.`,
      );
    }
    this.pending.clear();
    this.ready.clear();
  }

  private schedule(task: Pending, delay: number): void {
    if (delay > 0) {
      const due = performance.now() + delay;
      // A timer may fire a little early, and cannot wait for more than 24 days.
      task.timer = setTimeout(() => this.schedule(task, due - performance.now()), toDelay(delay / 1000));
      return;
    }
    this.ready.add(task);
    if (this.lanes < this.settings.concurrency) this.runtime.lifespan.track(this.runLane());
  }

  /** Runs due tasks one after another until there are none. A shutdown waits for that. */
  private async runLane(): Promise<void> {
    this.lanes++;
    for (;;) {
      // The request that enqueued is answered first, and a long backlog does not starve the server.
      await nextTurn();
      const [task] = this.ready;
      if (!task) break;
      this.ready.delete(task);
      const outcome = await this.attempt(task);
      if (this.pending.has(task.id)) this.settle(task, outcome);
    }
    this.lanes--;
  }

  private attempt(task: Pending): Promise<Outcome> {
    const { id, name, payload } = task;
    const attempts = task.state.attempts + 1;
    const state: TaskState<Stored> = {
      id,
      status: "running",
      attempts,
      progress: 0,
      note: null,
      result: null,
      error: null,
    };
    task.state = state;
    task.aborter = new AbortController();
    const report = (progress: number, note: string | null) => void Object.assign(state, { progress, note });
    return this.perform({ id, name, payload, number: attempts, signal: task.aborter.signal, report });
  }

  private settle(task: Pending, outcome: Outcome): void {
    const { id, name, key, state } = task;
    task.aborter = undefined;
    if (outcome.kind === "failed" && outcome.retryIn !== undefined) {
      task.state = { ...state, status: "waiting", result: null, error: outcome.error };
      this.schedule(task, outcome.retryIn);
      return;
    }
    this.pending.delete(id);
    if (key !== undefined) this.idsByKey.delete(key);
    const last: TaskState<Stored> =
      outcome.kind === "succeeded"
        ? { ...state, status: "succeeded", progress: 1, result: outcome.result, error: null }
        : { ...state, status: "failed", result: null, error: outcome.error };
    const kept = this.finished[last.status === "succeeded" ? "succeeded" : "failed"].set(id, { name, state: last });
    const [oldest] = kept.keys();
    if (oldest !== undefined && kept.size > this.settings.keep) kept.delete(oldest);
  }
}
