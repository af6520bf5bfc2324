import { randomUUID } from "node:crypto";
import type { App } from "../app/app.js";
import { appResource } from "../app/resource.js";
import { Runtime } from "../app/runtime.js";
import { rootOf } from "../http/exchange.js";
import { inCurrentContext } from "../http/lifecycle/async-context.js";
import { checkOptions } from "../models/options.js";
import { buildGraph } from "../routing/dependencies/dependency-graph.js";
import type { Backend, RunAttempt } from "./backend.js";
import { defineTask, type Handler, type TaskDefinition } from "./declare.js";
import { InProcessBackend } from "./in-process.js";
import { checkedCount, checkedName, checkedSeconds, type QueueSettings, settingsOf } from "./options.js";
import { loadPackages, RedisBackend } from "./redis/backend.js";
import { runAttempt } from "./run-attempt.js";
import { type CheckedSchedule, loadSchedule } from "./schedules/cron.js";
import type { EnqueueOptions, QueueOptions, Task, TaskOptions, TaskQueue, TaskState } from "./types.js";

const queuesByApp = new WeakMap<Runtime, Queue[]>();

/** The queues of an app and of the apps that are mounted in it. */
export const queuesOf = (runtime: Runtime): Queue[] => [
  ...(queuesByApp.get(runtime) ?? []),
  ...runtime.children.flatMap(queuesOf),
];

/** Bound on import, so that a task never sees the `AsyncLocalStorage` values of the request that enqueued or woke it. */
const runDetached = inCurrentContext(runAttempt);

/** The class behind the `TaskQueue` type. */
export class Queue {
  readonly tasks = new Map<string, TaskDefinition>();
  // A `#` field, so that logging a queue does not show the URL's password.
  readonly #settings: QueueSettings;
  readonly #runtime: Runtime;
  readonly #open: () => Promise<Backend>;

  constructor(runtime: Runtime, settings: QueueSettings) {
    this.#runtime = runtime;
    this.#settings = settings;
    this.#open = appResource(runtime, () => this.#create());
  }

  get name(): string {
    return this.#settings.name;
  }

  get usesRedis(): boolean {
    return this.#settings.redis !== undefined;
  }

  task(name: string, ...rest: [Handler] | [TaskOptions, Handler]): Task<unknown> {
    const [options, handler] = (typeof rest[0] === "function" ? [{}, rest[0]] : rest) as [TaskOptions, Handler];
    const task = defineTask(name, options ?? {}, handler);
    if (this.tasks.has(name)) throw new TypeError(`There is a task "${name}" already. Choose another name.`);
    this.tasks.set(name, task);
    if (task.schedule) this.#scheduleOnStart(name, task.schedule);
    return {
      name,
      enqueue: (payload, enqueueOptions) => this.#tracked(this.#enqueue(task, payload, enqueueOptions)),
      status: (id) => this.#tracked(this.#status(task, id)),
    };
  }

  async work(options: { concurrency?: number | undefined } = {}): Promise<void> {
    checkOptions("work", options, "concurrency");
    const { concurrency = this.#settings.concurrency } = options;
    checkedCount(concurrency, "concurrency", 1);
    const { lifespan, singletons, overrides } = this.#runtime;
    // From a start-up hook, this would wait for itself. No task runs before the start has ended.
    if (lifespan.state !== "starting") await lifespan.start();
    // A worker that cannot reach its database should stop here, and not fail each task that it runs.
    for (const { name, params, schedule } of this.tasks.values()) {
      if (schedule) await loadSchedule(name, schedule);
      for (const step of buildGraph([], params, [], overrides).steps)
        if (step.definition.scope === "app") await singletons.of(step).start();
    }
    await (await this.#open()).work(concurrency);
  }

  async unschedule(name: string): Promise<boolean> {
    checkedName(name, "task");
    return this.#tracked(this.#open().then((backend) => backend.unschedule(name)));
  }

  #scheduleOnStart(name: string, schedule: CheckedSchedule): void {
    const { lifespan } = this.#runtime;
    const start = async () => {
      const nextTick = await loadSchedule(name, schedule);
      (await this.#open()).schedule(name, nextTick);
    };
    lifespan.startupHooks.push(start);
    if (lifespan.state === "started")
      lifespan.track(start().catch((err) => this.#runtime.log.error({ err }, "A schedule did not start")));
  }

  async #enqueue(task: TaskDefinition, given: unknown, options: EnqueueOptions = {}): Promise<string> {
    checkOptions("enqueue", options, "delay key");
    const { delay = 0, key } = options;
    const { name } = task;
    if (!task.hasPayload && given !== undefined) {
      throw new TypeError(`"${name}" has no payload. Declare one, or write enqueue(undefined, options).`);
    }
    if (key !== undefined && (typeof key !== "string" || key === "")) {
      throw new TypeError(`The key of "${name}" is empty, or not a string. Give some text, or leave it out.`);
    }
    const trace = this.#runtime.instrumentation?.carrier();
    const entry = {
      id: randomUUID(),
      name,
      delay: Math.ceil(checkedSeconds(delay, "delay") * 1000),
      key: key && `${name}:${key}`,
      payload: { ...task.payload.write(given), ...(trace && { trace }) },
    };
    return (await this.#open()).add(entry);
  }

  async #status(task: TaskDefinition, id: string): Promise<TaskState | undefined> {
    const state = await (await this.#open()).find(task.name, id);
    return state?.status === "succeeded" ? { ...state, result: task.result.read(state.result) } : state;
  }

  /** A shutdown waits for a call that nobody awaits. Its failure is still the caller's to handle. */
  async #tracked<T>(call: Promise<T>): Promise<T> {
    this.#runtime.lifespan.track(call.catch(() => {}));
    return await call;
  }

  async #create(): Promise<Backend> {
    const { redis } = this.#settings;
    const run: RunAttempt = (attempt) => runDetached(this.#runtime, this.name, this.tasks.get(attempt.name), attempt);
    if (redis) return new RedisBackend(await loadPackages(redis), this.#runtime, this.#settings, this.tasks, run);
    if (rootOf(this.#runtime).workers > 1)
      this.#runtime.log.warn(
        `The queue "${this.name}" has no redisUrl, so each worker knows only its own tasks and keys`,
      );
    return new InProcessBackend(this.#runtime, this.#settings, run);
  }
}

/**
 * Makes a queue for an app's tasks. They run in the app's process, or with a `redisUrl`, in `typewell worker`.
 *
 * @example
 * const queue = taskQueue(app, { redisUrl: process.env.REDIS_URL });
 * const welcome = queue.task("welcome", { payload: t.email() }, ({ payload }) => sendMail(payload, "Welcome!"));
 * await welcome.enqueue("ada@example.com");
 */
export function taskQueue(app: App, options: QueueOptions = {}): TaskQueue {
  checkOptions("taskQueue", options, "redisUrl redis name concurrency keep maxPending lease");
  const runtime = app?.runtime;
  if (!(runtime instanceof Runtime)) throw new TypeError("taskQueue takes an App first: taskQueue(app, options?).");
  const settings = settingsOf(options);
  const queue = new Queue(runtime, settings);
  const others = queuesByApp.get(runtime) ?? [];
  if (others.some(({ name }) => name === queue.name)) {
    throw new TypeError(`This app has a queue "${queue.name}" already. Share it, or give this one a name.`);
  }
  // Missing packages stop the start, and not the first enqueue.
  const { redis } = settings;
  if (redis) runtime.lifespan.startupHooks.push(() => loadPackages(redis));
  queuesByApp.set(runtime, [...others, queue]);
  return queue as unknown as TaskQueue;
}
