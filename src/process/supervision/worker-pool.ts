import cluster from "node:cluster";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "../../logging/logger.js";
import { StartError } from "../../server/start-error.js";
import { grantTick } from "../../tasks/schedules/tick-claims.js";
import { type Ready, type Report, Worker, type WorkerSpec } from "./worker.js";

/** What the supervisor runs: a pool of workers, or one that is reloaded. */
export interface WorkerGroup {
  /** The processes that have not ended. */
  readonly alive: ReadonlySet<Worker>;
  /** The seconds that a process gets to stop, if not its own limit. */
  readonly shutdownSeconds?: number;
  start(): Promise<Ready>;
  /** Starts no more processes. */
  stopSpawning(): void;
}

/** A worker that has lived this long was not part of a crash loop. */
const STABLE_MS = 10_000;
const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 30_000;

/** Keeps a number of workers running, and replaces them one at a time on SIGHUP. */
export class WorkerPool implements WorkerGroup {
  readonly alive = new Set<Worker>();
  /** The latest worker in each slot. One that has ended stays until its successor is started. */
  private readonly slots: Worker[] = [];
  private readonly stopping = new AbortController();
  private queue: Promise<unknown> = Promise.resolve();
  /** Counts the SIGHUPs. A later one cancels the replacement in progress. */
  private hangUps = 0;
  private cancelReplacement = () => {};

  constructor(
    private readonly spec: WorkerSpec,
    private readonly log: Logger,
  ) {}

  start(): Promise<Ready> {
    process.on("SIGHUP", this.onHangUp);
    cluster.off("message", grantTick).on("message", grantTick);
    const starting = this.startAll();
    this.queue = starting.catch(() => this.stopSpawning());
    return starting;
  }

  stopSpawning(): void {
    this.stopping.abort();
    // A hang-up without a listener would end the process, and cut the workers' shutdown short.
    Promise.all([...this.alive].map(({ ended }) => ended)).then(() => process.off("SIGHUP", this.onHangUp));
  }

  private get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  private async startAll(): Promise<Ready> {
    const workers = Array.from({ length: this.spec.config.workers ?? 1 }, () => this.fork());
    const reports = await Promise.all(
      workers.map(async ({ started }) => {
        const report = await started;
        if (report.typewell === "failed") throw new StartError(report.why);
        return report;
      }),
    );
    for (const [slot, worker] of workers.entries()) this.monitor(slot, worker, 0);
    return reports[0] as Ready;
  }

  private fork(): Worker {
    const worker = new Worker(this.spec);
    this.alive.add(worker);
    worker.ended.then(() => this.alive.delete(worker));
    return worker;
  }

  /** `crashes` counts the consecutive early exits before this worker. */
  private async monitor(slot: number, worker: Worker, crashes: number): Promise<void> {
    this.slots[slot] = worker;
    const needsReplacing = () => this.slots[slot] === worker && !this.isStopped;
    const [report, exitStatus] = await Promise.all([worker.started, worker.ended]);
    if (!needsReplacing()) return;
    const streak = report.typewell === "ready" && performance.now() - worker.startedAt > STABLE_MS ? 0 : crashes;
    const delayMs = streak === 0 ? 0 : Math.min(FIRST_DELAY_MS * 2 ** (streak - 1), MAX_DELAY_MS);
    const why = report.typewell === "failed" ? { why: report.why } : {};
    this.log.error({ worker: worker.pid, delayMs, ...why }, `A worker ended with ${exitStatus}, and will be replaced`);
    await sleep(delayMs, undefined, this.stopping).catch(() => {});
    if (needsReplacing()) this.monitor(slot, this.fork(), streak + 1);
  }

  private readonly onHangUp = () => {
    const hangUp = ++this.hangUps;
    this.cancelReplacement();
    this.queue = this.queue.then(() => this.replaceWorkers(() => hangUp === this.hangUps && !this.isStopped));
  };

  /** A worker is stopped only once its successor listens, so a broken release leaves the old one running. */
  private async replaceWorkers(isWanted: () => boolean): Promise<void> {
    if (isWanted()) this.log.info("Replacing the workers");
    const successors: Worker[] = [];
    for (const slot of this.slots.keys()) {
      if (!isWanted()) return;
      const fresh = this.fork();
      const report = await new Promise<Report | undefined>((resolve) => {
        this.cancelReplacement = () => resolve(undefined);
        fresh.started.then(resolve);
      });
      if (this.isStopped) return;
      if (!report) {
        this.log.warn({ worker: fresh.pid }, "A new worker had not started by the next SIGHUP, and is given up");
        return void fresh.stop();
      }
      if (report.typewell === "failed")
        return this.log.error({ why: report.why }, "A new worker did not start, so the old ones stay");
      const old = this.slots[slot];
      this.monitor(slot, fresh, 0);
      successors.push(fresh);
      await old?.stop();
    }
    if (isWanted() && successors.every((worker) => this.alive.has(worker)))
      this.log.info("The workers have been replaced");
  }
}
