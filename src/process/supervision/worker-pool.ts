import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "../../logging/logger.js";
import { StartError } from "../../server/start-error.js";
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
const STEADY_MS = 10_000;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;

/** Keeps a number of workers running, and replaces them one at a time on SIGHUP. */
export class WorkerPool implements WorkerGroup {
  readonly alive = new Set<Worker>();
  /** The latest worker in each place. One that has ended stays until its successor is started. */
  private readonly slots: Worker[] = [];
  private readonly retirement = new AbortController();
  private turn: Promise<unknown> = Promise.resolve();
  /** Counts the SIGHUPs. A renewal gives way to a later one. */
  private hangUps = 0;
  private giveWay = () => {};

  constructor(
    private readonly spec: WorkerSpec,
    private readonly log: Logger,
  ) {}

  start(): Promise<Ready> {
    process.on("SIGHUP", this.onHangUp);
    const starting = this.startAll();
    this.turn = starting.catch(() => this.stopSpawning());
    return starting;
  }

  stopSpawning(): void {
    this.retirement.abort();
    // A hang-up without a listener would end the process, and cut the workers' shutdown short.
    Promise.all([...this.alive].map(({ ended }) => ended)).then(() => process.off("SIGHUP", this.onHangUp));
  }

  private get isRetired(): boolean {
    return this.retirement.signal.aborted;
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
    for (const [slot, worker] of workers.entries()) this.keep(slot, worker, 0);
    return reports[0] as Ready;
  }

  private fork(): Worker {
    const worker = new Worker(this.spec);
    this.alive.add(worker);
    worker.ended.then(() => this.alive.delete(worker));
    return worker;
  }

  /** `crashes` counts the short lives in a row before this one. */
  private async keep(slot: number, worker: Worker, crashes: number): Promise<void> {
    this.slots[slot] = worker;
    const isMissed = () => this.slots[slot] === worker && !this.isRetired;
    const [report, how] = await Promise.all([worker.started, worker.ended]);
    if (!isMissed()) return;
    const run = report.typewell === "ready" && performance.now() - worker.startedAt > STEADY_MS ? 0 : crashes;
    const delayMs = run === 0 ? 0 : Math.min(FIRST_DELAY_MS * 2 ** (run - 1), LONGEST_DELAY_MS);
    const why = report.typewell === "failed" ? { why: report.why } : {};
    this.log.error({ worker: worker.pid, delayMs, ...why }, `A worker ended with ${how}, and will be replaced`);
    await sleep(delayMs, undefined, this.retirement).catch(() => {});
    if (isMissed()) this.keep(slot, this.fork(), run + 1);
  }

  private readonly onHangUp = () => {
    const hangUp = ++this.hangUps;
    this.giveWay();
    this.turn = this.turn.then(() => this.replaceWorkers(() => hangUp === this.hangUps && !this.isRetired));
  };

  /** A worker goes only once its successor listens, so a broken release leaves the old one running. */
  private async replaceWorkers(isWanted: () => boolean): Promise<void> {
    if (isWanted()) this.log.info("Replacing the workers");
    const successors: Worker[] = [];
    for (const slot of this.slots.keys()) {
      if (!isWanted()) return;
      const fresh = this.fork();
      const report = await new Promise<Report | undefined>((resolve) => {
        this.giveWay = () => resolve(undefined);
        fresh.started.then(resolve);
      });
      if (this.isRetired) return;
      if (!report) {
        this.log.warn({ worker: fresh.pid }, "A new worker had not started by the next SIGHUP, and is given up");
        return void fresh.stop();
      }
      if (report.typewell === "failed")
        return this.log.error({ why: report.why }, "A new worker did not start, so the old ones stay");
      const old = this.slots[slot];
      this.keep(slot, fresh, 0);
      successors.push(fresh);
      await old?.stop();
    }
    if (isWanted() && successors.every((worker) => this.alive.has(worker)))
      this.log.info("The workers have been replaced");
  }
}
