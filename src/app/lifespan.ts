import { setTimeout as sleep } from "node:timers/promises";
import { toDelay } from "../http/limits.js";
import { currentWaitUntil } from "./hosts/host-arguments.js";

type Hook = () => unknown;

/** What an app does to start and to stop, besides running the user's hooks. */
interface Phases {
  /** Runs before the hooks. It throws for a mistake in a declaration. */
  check(): void;
  /** Runs after the start-up hooks. */
  open(): Promise<void>;
  /** Runs after the shutdown hooks, and after a failed start. Returns its errors. */
  close(): Promise<unknown[]>;
  /** The lifespans of the mounted apps. */
  children(): Lifespan[];
}

/** How long aborted work gets for its cleanup. */
const ABORT_CLEANUP_SECONDS = 1;

export const shutdownTimeoutError = (timeout: number): Error =>
  new Error(`Work was still running after the limit of ${timeout} seconds (shutdownTimeout), and was cut off.`);

/** Starts an app once, keeps count of its unfinished work, and stops it. It can then be started again. */
export class Lifespan {
  readonly startupHooks: Hook[] = [];
  readonly shutdownHooks: Hook[] = [];
  /** Functions that end an open stream or socket, which would otherwise hold the shutdown up. Each is called once. */
  readonly shutdownListeners = new Set<() => void>();
  /** Functions that abort work which has outlasted the shutdown's limit. They run before the hooks. */
  readonly abortCallbacks = new Set<() => unknown>();
  state: "stopped" | "starting" | "started" | "closing" = "stopped";
  private readonly work = new Map<Promise<unknown>, (() => void) | undefined>();
  /** The part of `work` that `idle` does not wait for. */
  private readonly requests = new WeakSet<Promise<unknown>>();
  private starting: Promise<void> | undefined;
  private stopping: Promise<void> | undefined;

  constructor(private readonly phases: Phases) {}

  start(): Promise<void> {
    if (this.state === "stopped") this.state = "starting";
    // Deferred, so that a hook which calls the app finds it starting.
    this.starting ??= Promise.resolve()
      .then(() => this.runStart())
      .catch(async (error) => {
        await this.phases.close();
        this.starting = undefined;
        this.state = "stopped";
        throw error;
      });
    return this.starting;
  }

  private async runStart(): Promise<void> {
    this.phases.check();
    for (const hook of this.startupHooks) await hook();
    await this.phases.open();
    this.state = "started";
  }

  /**
   * Makes the shutdown wait for some work, and a host that has `waitUntil` too. The work must not reject. `abort`
   * cancels it, should it outlast the shutdown's limit.
   */
  track(work: Promise<unknown>, abort?: () => void): void {
    this.work.set(work, abort);
    work.then(() => this.work.delete(work));
    currentWaitUntil.getStore()?.(work);
  }

  /** Like `track`, for a request that has no response yet. `idle` leaves it out, so that a handler can await that. */
  trackRequest(responding: Promise<unknown>): void {
    this.requests.add(responding);
    this.track(responding);
  }

  /** Resolves when the tracked work has ended, with any that it starts and that of mounted apps. */
  async idle(): Promise<void> {
    for (;;) {
      const unfinished = this.withDescendants().flatMap(({ work, requests }) =>
        [...work.keys()].filter((promise) => !requests.has(promise)),
      );
      if (unfinished.length === 0) return;
      await Promise.all(unfinished);
    }
  }

  /** Calls `interrupt` when a shutdown begins, or now if it has. Returns the function that withdraws it. */
  onShutdown(interrupt: () => void): () => void {
    if (this.stopping) interrupt();
    else this.shutdownListeners.add(interrupt);
    return () => this.shutdownListeners.delete(interrupt);
  }

  /** Waits up to `timeout` seconds for the unfinished work, and then cleans up whatever happened. */
  stop(timeout: number): Promise<void> {
    this.stopping ??= this.runStop(timeout).finally(() => {
      this.starting = undefined;
      this.stopping = undefined;
      this.state = "stopped";
    });
    return this.stopping;
  }

  private async runStop(timeout: number): Promise<void> {
    const hasStarted = await this.starting?.then(
      () => true,
      () => false,
    );
    const errors: unknown[] = [];
    if (!(await this.drain(timeout))) {
      errors.push(shutdownTimeoutError(timeout));
      // Such work may hold a connection, for which a hook or a pool would wait for ever.
      const lifespans = this.withDescendants();
      await Promise.all(
        lifespans
          .flatMap(({ abortCallbacks, work }) => [...abortCallbacks, ...work.values()])
          .map((abort) => abort?.()),
      );
      await this.drain(ABORT_CLEANUP_SECONDS);
      for (const { work } of lifespans) work.clear();
    }
    for (const hook of hasStarted ? this.shutdownHooks : []) {
      await (async () => hook())().catch((error) => errors.push(error));
    }
    this.state = "closing";
    errors.push(...(await this.phases.close()));
    if (errors.length > 0)
      throw errors.length === 1 ? errors[0] : new AggregateError(errors, "The shutdown had several failures.");
  }

  /** A mounted app's work may use what the hooks of the app around it close, so all of it ends before any hook runs. */
  private withDescendants(): Lifespan[] {
    return [this, ...this.phases.children().flatMap((child) => child.withDescendants())];
  }

  private async drain(timeout: number): Promise<boolean> {
    const lifespans = this.withDescendants();
    const timer = new AbortController();
    const timeUp = sleep(toDelay(timeout), false, timer).catch(() => false);
    let isInTime = true;
    do {
      for (const { shutdownListeners } of lifespans)
        for (const interrupt of shutdownListeners) if (shutdownListeners.delete(interrupt)) interrupt();
      const unfinished = lifespans.flatMap(({ work }) => [...work.keys()]);
      if (unfinished.length > 0) isInTime = await Promise.race([Promise.all(unfinished).then(() => true), timeUp]);
    } while (isInTime && lifespans.some(({ work, shutdownListeners }) => work.size + shutdownListeners.size > 0));
    timer.abort();
    return isInTime;
  }
}
