import type { Job, Queue } from "bullmq";
import type { Runtime } from "../../app/runtime.js";
import { ClientFactory } from "../../redis/client-factory.js";
import { RedisUnavailableError } from "../../redis/errors.js";
import { FailFastConnection } from "../../redis/fail-fast-connection.js";
import type { RedisTarget } from "../../redis/options.js";
import type { Backend, NewTask, RunAttempt } from "../backend.js";
import { QueueUnavailableError } from "../errors.js";
import type { QueueSettings } from "../options.js";
import type { Stored } from "../serialization/codec.js";
import type { TaskState } from "../types.js";
import { type BullMQ, connectionOptions, loadBullMQ, nameInRedis } from "./bullmq.js";
import type { Progress } from "./progress.js";
import { RedisWorker } from "./worker.js";

/** Other text could name one of BullMQ's own keys, such as `meta`. */
const ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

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
  private readonly connection: FailFastConnection<Queue>;
  private worker: RedisWorker | undefined;

  constructor(
    private readonly packages: Packages,
    private readonly runtime: Runtime,
    private readonly settings: QueueSettings,
    private readonly runAttempt: RunAttempt,
  ) {
    this.connection = new FailFastConnection(packages.clients, runtime, async (client) => {
      const queue = new packages.bullmq.Queue(nameInRedis(settings.name), {
        ...connectionOptions(client, packages.clients),
        // Nothing reads BullMQ's events, and they hold a copy of each result.
        streams: { events: { maxLen: 0 } },
      });
      // Each error also rejects the call that it concerns.
      queue.on("error", () => {});
      await queue.waitUntilReady();
      return queue;
    });
  }

  add({ id, name, payload, delay, key }: NewTask): Promise<string> {
    const { keep } = this.settings;
    return this.withQueue(`enqueue "${name}"`, async (queue) => {
      const job = await queue.add(name, payload, {
        jobId: id,
        delay,
        // The worker decides on each retry, by the task's declaration.
        attempts: 2 ** 31 - 1,
        backoff: { type: "typewell" },
        removeOnComplete: keep,
        removeOnFail: keep,
        ...(key !== undefined && { deduplication: { id: key } }),
      });
      return job.id ?? id;
    });
  }

  async find(name: string, id: string): Promise<TaskState<Stored> | undefined> {
    if (!ID.test(id)) return undefined;
    return this.withQueue(`read the status of "${name}"`, async (queue) => {
      // In this order, a task that ends between the two reads is seen to have ended.
      const isActive = (await queue.getJobState(id)) === "active";
      const job = await queue.getJob(id);
      return job?.name === name ? stateOf(id, job, isActive) : undefined;
    });
  }

  async work(concurrency: number): Promise<void> {
    // A worker with a wrong address or password would otherwise wait for ever.
    await this.withQueue("start a worker", (queue) => queue.getVersion());
    const { bullmq, clients } = this.packages;
    this.worker ??= new RedisWorker(bullmq, clients, this.runtime, { ...this.settings, concurrency }, this.runAttempt);
  }

  async abort(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    await worker?.close();
  }

  async close(): Promise<void> {
    this.connection.close();
    await this.abort();
  }

  /** Every action here is safe to repeat: BullMQ ignores a job whose id it has. */
  private async withQueue<T>(purpose: string, action: (queue: Queue) => Promise<T>): Promise<T> {
    try {
      return await this.connection.run(purpose, action, { idempotent: true });
    } catch (error) {
      throw error instanceof RedisUnavailableError ? new QueueUnavailableError(error.message) : error;
    }
  }
}
