import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Runtime } from "../app/runtime.js";
import { abortError } from "../http/errors.js";
import { rootOf } from "../http/exchange.js";
import { toDelay } from "../http/limits.js";
import { isWorkers } from "../platform/workers.js";
import type { Backend, NewTask, Outcome, RunAttempt } from "./backend.js";
import { QueueUnavailableError } from "./errors.js";
import type { QueueSettings } from "./options.js";
import { type NextTick, TICK_PAYLOAD } from "./schedules/cron.js";
import { claimTick } from "./schedules/tick-claims.js";
import { ScheduleTimer } from "./schedules/timer.js";
import type { Stored } from "./serialization/codec.js";
import type { TaskState } from "./types.js";

interface PendingTask extends NewTask {
  state: TaskState<Stored>;
  timer?: NodeJS.Timeout;
  controller?: AbortController;
}

type Finished = Map<string, { name: string; state: TaskState<Stored> }>;

/** Runs tasks in the app's own process. They go through the stored form here too, so that they behave as on Redis. */
export class InProcessBackend implements Backend {
  private readonly pending = new Map<string, PendingTask>();
  private readonly idsByKey = new Map<string, string>();
  /** The tasks that are due, in order. */
  private readonly ready = new Set<PendingTask>();
  /** Oldest first. */
  private readonly finished: Record<"succeeded" | "failed", Finished> = { succeeded: new Map(), failed: new Map() };
  private readonly schedules = new Map<string, ScheduleTimer>();
  private activeLoops = 0;
  private isWorking = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: QueueSettings,
    private readonly runAttempt: RunAttempt,
  ) {}

  async add(entry: NewTask): Promise<string> {
    const { id, name, key, delay } = entry;
    if (delay > 0 && isWorkers())
      throw new Error(
        `"${name}" was not enqueued: a delay needs a timer that outlives the request, which Cloudflare Workers lack. Use Cloudflare Queues.`,
      );
    const duplicateId = key === undefined ? undefined : this.idsByKey.get(key);
    if (duplicateId) return duplicateId;
    if (this.pending.size >= this.settings.maxPending) {
      const message = `"${name}" was not enqueued: ${this.pending.size} tasks are unfinished. Raise maxPending or concurrency, or use Redis.`;
      this.runtime.log.warn({ task: name }, message);
      throw new QueueUnavailableError(message);
    }
    const state = { id, status: "waiting", attempts: 0, progress: 0, note: null, result: null, error: null } as const;
    const task: PendingTask = { ...entry, state };
    this.pending.set(id, task);
    if (key !== undefined) this.idsByKey.set(key, id);
    // A script may close the app straight away, and the shutdown hooks run only for a start that began before that.
    this.runtime.lifespan.start().catch((err) => this.runtime.log.error({ err }, "The app did not start for a task"));
    this.runAfter(task, delay);
    return id;
  }

  async find(name: string, id: string): Promise<TaskState<Stored> | undefined> {
    const task = this.pending.get(id) ?? this.finished.succeeded.get(id) ?? this.finished.failed.get(id);
    return task?.name === name ? { ...task.state } : undefined;
  }

  schedule(name: string, nextTick: NextTick): void {
    const { lifespan } = this.runtime;
    let lastId = "";
    const enqueue = async (time: number) => {
      // As on Redis, one tick at most waits for its turn.
      if (this.pending.get(lastId)?.state.attempts === 0) return;
      if (!(await this.isOwnTick(name, time))) return;
      lastId = await this.add({ id: randomUUID(), name, payload: TICK_PAYLOAD, delay: 0, key: undefined });
    };
    // `add` has logged that the queue is full.
    const timer = new ScheduleTimer(nextTick, (time) => lifespan.track(enqueue(time).catch(() => {})));
    if (this.isWorking) timer.ref();
    this.schedules.get(name)?.stop();
    this.schedules.set(name, timer);
    lifespan.onShutdown(() => timer.stop());
  }

  async unschedule(name: string): Promise<boolean> {
    this.schedules.get(name)?.stop();
    return this.schedules.delete(name);
  }

  /** A script that only runs schedules stays alive, as it does with a worker on Redis. */
  async work(): Promise<void> {
    this.isWorking = true;
    for (const timer of this.schedules.values()) timer.ref();
  }

  close(): Promise<void> {
    return this.abort();
  }

  async abort(): Promise<void> {
    for (const timer of this.schedules.values()) timer.stop();
    for (const { id, name, state, timer, controller } of this.pending.values()) {
      clearTimeout(timer);
      controller?.abort(abortError("The app has closed"));
      const what = state.status === "running" ? "A running task was cut off" : "A waiting task was dropped";
      this.runtime.log.warn(
        { task: name, taskId: id },
        `${what} at shutdown. Give the queue a redisUrl to keep tasks.`,
      );
    }
    this.pending.clear();
    this.ready.clear();
  }

  private async isOwnTick(name: string, time: number): Promise<boolean> {
    const { isInWorkerPool, lifespan } = rootOf(this.runtime);
    if (!isInWorkerPool) return true;
    // A worker that is still starting may never get there, and must not take ticks from those that have.
    return lifespan.state === "started" && claimTick(`${this.settings.name}:${name}`, time);
  }

  private runAfter(task: PendingTask, delay: number): void {
    if (delay > 0) {
      const due = performance.now() + delay;
      // A timer may fire a little early, and cannot wait for more than 24 days.
      task.timer = setTimeout(() => this.runAfter(task, due - performance.now()), toDelay(delay / 1000));
      return;
    }
    this.ready.add(task);
    if (this.activeLoops < this.settings.concurrency) this.runtime.lifespan.track(this.runLoop());
  }

  /** Runs due tasks one after another until there are none. A shutdown waits for that. */
  private async runLoop(): Promise<void> {
    this.activeLoops++;
    for (;;) {
      // The request that enqueued gets its response first, and a long backlog does not starve the server.
      await nextTurn();
      const [task] = this.ready;
      if (!task) break;
      this.ready.delete(task);
      const outcome = await this.attempt(task);
      if (this.pending.has(task.id)) this.settle(task, outcome);
    }
    this.activeLoops--;
  }

  private attempt(task: PendingTask): Promise<Outcome> {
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
    task.controller = new AbortController();
    const report = (progress: number, note: string | null) => void Object.assign(state, { progress, note });
    return this.runAttempt({ id, name, payload, number: attempts, signal: task.controller.signal, report });
  }

  private settle(task: PendingTask, outcome: Outcome): void {
    const { id, name, key, state } = task;
    task.controller = undefined;
    if (outcome.kind === "failed" && outcome.retryIn !== undefined) {
      task.state = { ...state, status: "waiting", result: null, error: outcome.error };
      this.runAfter(task, outcome.retryIn);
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
