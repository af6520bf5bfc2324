import { setTimeout as sleep } from "node:timers/promises";
import type { Job, Worker } from "bullmq";
import type { Runtime } from "../../app/runtime.js";
import { abortError } from "../../http/errors.js";
import type { ClientFactory } from "../../redis/client-factory.js";
import type { PersistentConnection } from "../../redis/persistent-connection.js";
import type { RunAttempt } from "../backend.js";
import type { QueueSettings } from "../options.js";
import { repeatStrategy } from "../schedules/cron.js";
import type { Stored } from "../serialization/codec.js";
import { type BullMQ, closeWorker, connectionOptions, nameInRedis } from "./bullmq.js";
import { ProgressWriter } from "./progress.js";
import { openWorkerConnection } from "./worker-connection.js";

/** A task that has stalled this often is assumed to crash its workers, and fails. BullMQ's own limit is 1. */
const MAX_STALLED_COUNT = 10;
/** The most seconds before a task that no worker knew is offered again. */
const MAX_DEFERRAL = 60;
/** The milliseconds before a command that failed is sent again. */
const RETRY_DELAY = 500;
/** How often Redis may reject a write while it accepts others, before the write counts as invalid. */
const MAX_REJECTIONS = 5;

/** Nothing reads a finished job's payload, and `keep` of them could fill Redis. */
const DROP_PAYLOAD =
  'if redis.call("HEXISTS", KEYS[1], "finishedOn") == 1 then redis.call("HDEL", KEYS[1], "data") end';

/** Replaces the handler's error, whose name BullMQ might mistake for one of its own signals. */
class Failure extends Error {
  constructor(
    message: string,
    readonly retryIn: number | undefined,
  ) {
    super(message);
  }
}

/** Whether a job is a schedule's tick, and the tick after it is due. */
async function isSuperseded({ repeatJobKey, opts }: Job): Promise<boolean> {
  // BullMQ 6 stores `repeat` with each tick, and no longer has it in its types.
  const { repeat } = opts as { repeat?: { pattern?: string; tz?: string } };
  if (!repeatJobKey || !repeat) return false;
  return ((await repeatStrategy(opts.prevMillis ?? 0, repeat)) ?? 0) <= Date.now();
}

/** Takes tasks from Redis until the app closes. It waits out an outage. */
export class RedisWorker {
  private readonly connection: PersistentConnection;
  private readonly worker: Worker;
  private readonly controllers = new Map<Job, AbortController>();
  private readonly leaseMs: number;
  private isStopping = false;

  constructor(
    private readonly bullmq: BullMQ,
    clients: ClientFactory,
    private readonly runtime: Runtime,
    { name, concurrency, lease }: QueueSettings,
    private readonly runAttempt: RunAttempt,
  ) {
    this.leaseMs = Math.ceil(lease * 1000);
    const { lifespan } = runtime;
    this.connection = openWorkerConnection(clients, runtime);
    const supervise = this.supervise.bind(this);
    class SupervisedWorker extends bullmq.Worker {
      override processJob(...args: Parameters<Worker["processJob"]>) {
        return supervise(args[0], () => super.processJob(...args));
      }

      // BullMQ would ask again at once, and so flood a Redis that is loading or rejects writes.
      protected override moveToActive(...args: Parameters<Worker["moveToActive"]>) {
        return super.moveToActive(...args).catch(async (error) => {
          await sleep(RETRY_DELAY, undefined, { ref: false });
          throw error;
        });
      }
    }
    this.worker = new SupervisedWorker(nameInRedis(name), (job: Job) => this.process(job), {
      ...connectionOptions(this.connection.client, clients),
      concurrency,
      lockDuration: this.leaseMs,
      skipLockRenewal: true,
      stalledInterval: Math.ceil(lease * 500),
      maxStalledCount: MAX_STALLED_COUNT,
      runRetryDelay: 1000,
      settings: {
        repeatStrategy,
        backoffStrategy: (_made, _type, error) => (error instanceof Failure ? error.retryIn : undefined) ?? -1,
      },
    });
    this.worker.on("error", (error) => this.connection.report(error));
    this.worker.on("stalled", (taskId) =>
      runtime.log.warn({ taskId }, "A task's worker fell silent, so it runs again"),
    );

    lifespan.shutdownListeners.add(() => {
      this.isStopping = true;
      void this.worker.pause(true);
    });
  }

  onReconnect(listener: () => void): void {
    const { client } = this.connection;
    client.on("reconnecting", () => client.off("ready", listener).once("ready", listener));
  }

  async close(): Promise<void> {
    // First the connection goes, so that an aborted task is not recorded as failed.
    await closeWorker(this.worker);
    this.connection.close();
    for (const [{ id, name }, controller] of this.controllers) {
      controller.abort(abortError("The app has closed"));
      this.runtime.log.warn({ task: name, taskId: id }, "A running task was cut off at shutdown, and will run again");
    }
  }

  /** Wraps BullMQ's handling of one job: the attempt, and the storing of its outcome. */
  private supervise<T>(job: Job, processJob: () => Promise<T>): Promise<T> {
    // BullMQ would store an error in storing a result, such as READONLY after a failover, as the job's own failure.
    const { moveToCompleted, moveToFailed } = job;
    job.moveToCompleted = (...args) => this.persist(job, () => moveToCompleted.apply(job, args));
    job.moveToFailed = (...args) => this.persist(job, () => moveToFailed.apply(job, args));
    const work = processJob();
    const dropPayload = () => this.connection.client.call("eval", DROP_PAYLOAD, 1, this.worker.toKey(job.id ?? ""));
    // A shutdown must wait until the outcome is stored, or the task would run again. BullMQ's `close` waits for that,
    // but never returns while Redis is down.
    this.runtime.lifespan.track(work.then(dropPayload).catch((error) => this.connection.report(error)));
    return work;
  }

  /** Repeats a write to a job until Redis accepts it, for as long as the job may still be this worker's. */
  private async persist<T>(job: Job, write: () => Promise<T>): Promise<T> {
    for (let rejections = 0; ; ) {
      try {
        return await write();
      } catch (error) {
        if (this.connection.isClosed) throw error;
        const isHeld = await job.extendLock(job.token ?? "", this.leaseMs).then(Boolean, () => undefined);
        if (isHeld === false || (isHeld && ++rejections > MAX_REJECTIONS)) throw error;
        this.connection.report(error);
        await sleep(RETRY_DELAY);
      }
    }
  }

  private async process(job: Job): Promise<Stored> {
    if (this.isStopping) {
      // A request for the next task was already on its way.
      await this.persist(job, () => job.moveToWait(job.token));
      throw new this.bullmq.WaitingError();
    }
    const { id = "", name, data: payload, attemptsMade } = job;
    const attempt = attemptsMade + 1;
    const controller = new AbortController();
    const progress = new ProgressWriter((latest) => this.persist(job, () => job.updateProgress(latest)));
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
    // The ticks of a task that is gone would otherwise pile up for ever.
    if (await isSuperseded(job)) throw new Failure("No worker could run the task before its next tick", undefined);
    const seconds = Math.min(2 ** (job.attemptsStarted - 1), MAX_DEFERRAL);
    await this.persist(job, () => job.moveToDelayed(Date.now() + seconds * 1000, job.token));
    throw new this.bullmq.DelayedError();
  }

  /**
   * BullMQ renews leases by the job's id. Where this worker has taken over a task from itself, the end of the old run
   * would then stop the renewal for the new one, and so on with each run after it.
   */
  private renewLease(job: Job, controller: AbortController): void {
    if (controller.signal.aborted) return;
    job.extendLock(job.token ?? "", this.leaseMs).then(
      (isHeld) => isHeld || controller.abort(abortError("The worker has lost its lease on the task")),
      (error) => this.connection.report(error),
    );
  }
}
