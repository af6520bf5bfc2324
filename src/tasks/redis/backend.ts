import type { Job } from "bullmq";
import type { Runtime } from "../../app/runtime.js";
import type { Backend, NewTask, RunAttempt } from "../backend.js";
import type { QueueSettings } from "../options.js";
import type { Stored } from "../serialization/codec.js";
import type { TaskState } from "../types.js";
import { Connection } from "./connection.js";
import type { Packages } from "./packages.js";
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

/** Keeps tasks in Redis, through BullMQ. */
export class RedisBackend implements Backend {
  private readonly connection: Connection;
  private worker: RedisWorker | undefined;

  constructor(
    private readonly packages: Packages,
    private readonly runtime: Runtime,
    private readonly url: URL,
    private readonly settings: QueueSettings,
    private readonly runAttempt: RunAttempt,
  ) {
    this.connection = new Connection(packages, runtime, url, settings.name);
  }

  add({ id, name, payload, delay, key }: NewTask): Promise<string> {
    const { keep } = this.settings;
    return this.connection.use(`enqueue "${name}"`, async (queue) => {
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
    return this.connection.use(`read the status of "${name}"`, async (queue) => {
      // In this order, a task that ends between the two reads is seen to have ended.
      const isActive = (await queue.getJobState(id)) === "active";
      const job = await queue.getJob(id);
      return job?.name === name ? stateOf(id, job, isActive) : undefined;
    });
  }

  async work(concurrency: number): Promise<void> {
    // A worker with a wrong address or password would otherwise wait for ever.
    await this.connection.use("start a worker", (queue) => queue.getVersion());
    this.worker ??= new RedisWorker(
      this.packages,
      this.runtime,
      this.url,
      { ...this.settings, concurrency },
      this.runAttempt,
    );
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
}
