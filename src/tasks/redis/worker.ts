import type { Job, Worker } from "bullmq";
import type { Runtime } from "../../app/runtime.js";
import { abortError } from "../../http/errors.js";
import type { RunAttempt } from "../backend.js";
import type { QueueSettings } from "../options.js";
import type { Stored } from "../serialization/codec.js";
import { isReadOnly, reasonOf } from "./connection.js";
import { nameInRedis, type Packages, PREFIX } from "./packages.js";
import { ProgressWriter } from "./progress.js";

/** A task that has stalled this often is assumed to crash its workers, and fails. BullMQ's own limit is 1. */
const MAX_STALLED_COUNT = 10;
/** The most seconds before a task that no worker knew is offered again. */
const MAX_DEFERRAL = 60;
/** The milliseconds in which the same error of the connection is logged once. */
const LOG_INTERVAL = 60_000;

/** Replaces the handler's error, whose name BullMQ might mistake for one of its own signals. */
class Failure extends Error {
  constructor(
    message: string,
    readonly retryIn: number | undefined,
  ) {
    super(message);
  }
}

/** Takes tasks from Redis until the app closes. Unlike `Connection`, it waits out an outage. */
export class RedisWorker {
  private readonly worker: Worker;
  private readonly controllers = new Map<Job, AbortController>();
  private readonly leaseMs: number;
  private isStopping = false;
  private lastError = { reason: "", at: 0 };

  constructor(
    private readonly packages: Packages,
    private readonly runtime: Runtime,
    private readonly url: URL,
    { name, concurrency, lease }: QueueSettings,
    private readonly runAttempt: RunAttempt,
  ) {
    this.leaseMs = Math.ceil(lease * 1000);
    const { lifespan } = runtime;
    // A shutdown must also wait until the outcome is stored, or the task would run again. `close` waits for that, but
    // never returns while Redis is down.
    class TrackedWorker extends packages.Worker {
      override processJob(...args: Parameters<Worker["processJob"]>) {
        const work = super.processJob(...args);
        lifespan.track(work.catch(() => {}));
        return work;
      }
    }
    this.worker = new TrackedWorker(nameInRedis(name), (job: Job) => this.process(job), {
      connection: {
        url: url.href,
        retryStrategy: (times: number) => Math.min(times * 100, 2000),
        reconnectOnError: isReadOnly,
      },
      prefix: PREFIX,
      concurrency,
      lockDuration: this.leaseMs,
      skipLockRenewal: true,
      stalledInterval: Math.ceil(lease * 500),
      maxStalledCount: MAX_STALLED_COUNT,
      runRetryDelay: 1000,
      settings: {
        backoffStrategy: (_made, _type, error) => (error instanceof Failure ? error.retryIn : undefined) ?? -1,
      },
    });
    this.worker.on("error", (error) => this.report(error));
    this.worker.on("stalled", (taskId) =>
      runtime.log.warn({ taskId }, "A task's worker fell silent, so it runs again"),
    );

    lifespan.shutdownListeners.add(() => {
      this.isStopping = true;
      void this.worker.pause(true);
    });
  }

  async close(): Promise<void> {
    // First the connection goes, so that an aborted task is not recorded as failed.
    await this.worker.close(true);
    for (const [{ id, name }, controller] of this.controllers) {
      controller.abort(abortError("The app has closed"));
      this.runtime.log.warn({ task: name, taskId: id }, "A running task was cut off at shutdown, and will run again");
    }
  }

  private async process(job: Job): Promise<Stored> {
    if (this.isStopping) {
      // A request for the next task was already on its way.
      await job.moveToWait(job.token);
      throw new this.packages.WaitingError();
    }
    const { id = "", name, data: payload, attemptsMade } = job;
    const attempt = attemptsMade + 1;
    const controller = new AbortController();
    const progress = new ProgressWriter(job);
    const report = (fraction: number, note: string | null) => {
      if (this.controllers.has(job) && !controller.signal.aborted) progress.write({ attempt, fraction, note });
    };
    this.controllers.set(job, controller);
    report(0, null);
    const renewal = setInterval(() => this.renewLease(job, controller), this.leaseMs / 3).unref();
    const outcome = await this.runAttempt({ id, name, payload, number: attempt, signal: controller.signal, report });
    clearInterval(renewal);
    this.controllers.delete(job);
    if (outcome.kind === "unknown")
      progress.write({ attempt: attemptsMade, fraction: 0, note: null, refusal: outcome.error });
    await progress.flush();
    if (outcome.kind === "succeeded") return outcome.result;
    if (outcome.kind === "failed") throw new Failure(outcome.error, outcome.retryIn);
    const seconds = Math.min(2 ** (job.attemptsStarted - 1), MAX_DEFERRAL);
    await job.moveToDelayed(Date.now() + seconds * 1000, job.token);
    throw new this.packages.DelayedError();
  }

  /**
   * BullMQ renews leases by the job's id. Where this worker has taken over a task from itself, the end of the old run
   * would then stop the renewal for the new one, and so on with each run after it.
   */
  private renewLease(job: Job, controller: AbortController): void {
    if (controller.signal.aborted) return;
    job.extendLock(job.token ?? "", this.leaseMs).then(
      (isHeld) => isHeld || controller.abort(abortError("The worker has lost its lease on the task")),
      (error) => this.report(error),
    );
  }

  private report(error: unknown): void {
    const reason = reasonOf(error);
    if (reason === this.lastError.reason && Date.now() - this.lastError.at < LOG_INTERVAL) return;
    this.lastError = { reason, at: Date.now() };
    this.runtime.log.error(`The worker has trouble with Redis at ${this.url.host} (${reason}), and keeps trying`);
  }
}
