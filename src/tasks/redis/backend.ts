import type { Job, JobsOptions } from "bullmq";
import type { Runtime } from "../../app/runtime.js";
import { ClientFactory } from "../../redis/client-factory.js";
import { RedisUnavailableError } from "../../redis/errors.js";
import { FailFastConnection } from "../../redis/fail-fast-connection.js";
import type { RedisTarget } from "../../redis/options.js";
import type { Backend, NewTask, RunAttempt } from "../backend.js";
import type { TaskDefinition } from "../declare.js";
import { QueueUnavailableError } from "../errors.js";
import type { QueueSettings } from "../options.js";
import { repeatStrategy } from "../schedules/cron.js";
import type { Stored } from "../serialization/codec.js";
import type { TaskState } from "../types.js";
import { type BullMQ, connectionOptions, loadBullMQ, nameInRedis } from "./bullmq.js";
import type { Progress } from "./progress.js";
import { type QueueApi, removeSchedule, ScheduleSync } from "./schedules.js";
import { RedisWorker } from "./worker.js";

/** The id of an enqueued task, or of a tick. Other text could name one of BullMQ's own keys, such as `meta`. */
const ID = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|repeat:[\w./-]+:\d+)$/;

/** How often a worker checks that Redis still has its schedules. */
const SCHEDULE_CHECK_MS = 5000;

const jobOptionsOf = ({ keep }: QueueSettings): JobsOptions => ({
  // The worker decides on each retry, by the task's declaration.
  attempts: 2 ** 31 - 1,
  backoff: { type: "typewell" },
  removeOnComplete: keep,
  removeOnFail: keep,
});

function stateOf(id: string, job: Job, isActive: boolean): TaskState<Stored> {
  const { attempt = 0, fraction = 0, note = null, refusal } = Object(job.progress) as Partial<Progress>;
  const state = { id, attempts: Math.max(attempt, job.attemptsMade), progress: fraction, note, result: null };
  if (job.finishedOn) {
    return job.returnvalue
      ? { ...state, status: "succeeded", progress: 1, result: job.returnvalue, error: null }
      : { ...state, status: "failed", error: job.failedReason ?? "" };
  }
  // An attempt counts as running from its first progress, which replaces that of the attempt before.
  if (isActive && attempt > job.attemptsMade) return { ...state, status: "running", error: null };
  return { ...state, status: "waiting", error: refusal ?? job.failedReason ?? null };
}

interface Packages {
  readonly bullmq: BullMQ;
  readonly clients: ClientFactory;
}

/** Loads the optional packages, or says which to install. It connects to nothing. */
export const loadPackages = async (target: RedisTarget): Promise<Packages> => ({
  bullmq: await loadBullMQ(),
  clients: await ClientFactory.load(target),
});

/** Keeps tasks in Redis, through BullMQ. */
export class RedisBackend implements Backend {
  private readonly connection: FailFastConnection<QueueApi>;
  private readonly schedules: ScheduleSync;
  private scheduleTimer: NodeJS.Timeout | undefined;
  private syncing: Promise<void> | undefined;
  private worker: RedisWorker | undefined;
  private state: "enqueuing" | "working" | "closed" = "enqueuing";

  constructor(
    private readonly packages: Packages,
    private readonly runtime: Runtime,
    private readonly settings: QueueSettings,
    tasks: ReadonlyMap<string, TaskDefinition>,
    private readonly runAttempt: RunAttempt,
  ) {
    this.schedules = new ScheduleSync(tasks, jobOptionsOf(settings));
    this.connection = new FailFastConnection(packages.clients, runtime, async (client) => {
      const queue = new packages.bullmq.Queue(nameInRedis(settings.name), {
        ...connectionOptions(client, packages.clients),
        // Nothing reads BullMQ's events, and they hold a copy of each result.
        streams: { events: { maxLen: 0 } },
        settings: { repeatStrategy },
      });
      // Each error also rejects the call that it concerns.
      queue.on("error", () => {});
      await queue.waitUntilReady();
      return { queue, client };
    });
  }

  add({ id, name, payload, delay, key }: NewTask): Promise<string> {
    return this.withQueue(`enqueue "${name}"`, async ({ queue }) => {
      const job = await queue.add(name, payload, {
        jobId: id,
        delay,
        ...jobOptionsOf(this.settings),
        ...(key !== undefined && { deduplication: { id: key } }),
      });
      return job.id ?? id;
    });
  }

  async find(name: string, id: string): Promise<TaskState<Stored> | undefined> {
    if (!ID.test(id)) return undefined;
    return this.withQueue(`read the status of "${name}"`, async ({ queue }) => {
      // In this order, a task that ends between the two reads is seen to have ended.
      const isActive = (await queue.getJobState(id)) === "active";
      const job = await queue.getJob(id);
      return job?.name === name ? stateOf(id, job, isActive) : undefined;
    });
  }

  /** Only a worker stores schedules, so this matters for a task that is declared after `work`. */
  schedule(): void {
    void this.syncSchedules();
  }

  unschedule(name: string): Promise<boolean> {
    return this.withQueue(`unschedule "${name}"`, (api) => removeSchedule(api, name));
  }

  async work(concurrency: number): Promise<void> {
    // A worker with a wrong address or password would otherwise wait for ever.
    await this.withQueue("start a worker", ({ queue }) => queue.getVersion());
    if (this.state === "enqueuing") this.state = "working";
    // Before the worker starts, or it would run the overdue tick of a schedule that it is about to replace or remove.
    await this.syncSchedules();
    if (this.worker || this.state === "closed") return;
    const { bullmq, clients } = this.packages;
    this.worker = new RedisWorker(bullmq, clients, this.runtime, { ...this.settings, concurrency }, this.runAttempt);
    this.scheduleTimer = setInterval(() => this.syncSchedules(), SCHEDULE_CHECK_MS).unref();
    this.worker.onReconnect(() => this.syncSchedules());
  }

  async abort(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    this.state = "closed";
    clearInterval(this.scheduleTimer);
    await worker?.close();
  }

  async close(): Promise<void> {
    // First the worker goes, so that no check of the schedules opens the connection again.
    const aborting = this.abort();
    this.connection.close();
    await aborting;
  }

  /** A failure is logged by the connection. It does not stop a worker, which may be needed to empty a full Redis. */
  private async syncSchedules(): Promise<void> {
    if (this.state !== "working" || !this.schedules.isNeeded) return;
    this.syncing ??= this.withQueue("store the schedules", (api) => this.schedules.run(api))
      .catch(() => {})
      .finally(() => {
        this.syncing = undefined;
      });
    await this.syncing;
  }

  /** Every action here is safe to repeat: BullMQ ignores a job whose id it has. */
  private async withQueue<T>(purpose: string, action: (api: QueueApi) => Promise<T>): Promise<T> {
    try {
      return await this.connection.run(purpose, action, { idempotent: true });
    } catch (error) {
      throw error instanceof RedisUnavailableError ? new QueueUnavailableError(error.message) : error;
    }
  }
}
