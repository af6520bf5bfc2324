import cluster, { type Worker as ClusterWorker } from "node:cluster";
import { fileURLToPath } from "node:url";
import { toDelay } from "../../http/limits.js";
import { OWN_CODE } from "../../platform/bundle.js";
import type { Target } from "../loading/target.js";
import type { ServeConfig } from "../serve-config.js";
import { CLEANUP_SECONDS, START_SECONDS } from "../signals.js";
import { closeUnclaimedConnections } from "./unclaimed-connections.js";

/** What a worker is started with. */
export interface WorkerSpec {
  readonly target: Target;
  readonly config: ServeConfig;
}

export interface Ready {
  readonly typewell: "ready";
  readonly docs: string | undefined;
  readonly shutdownSeconds: number;
}

export interface Failed {
  readonly typewell: "failed";
  readonly why: string;
  /** Whether the error is in the user's code, and not in how the command was called. */
  readonly isInCode: boolean;
}

export type Report = Ready | Failed;

/** Sent for each of the user's files that the app imports, when it is to be reloaded. */
export interface Imported {
  readonly typewell: "imported";
  readonly file: string;
}

/** Node's flags, without those that would make a worker run the supervisor's own script. */
function nodeFlags(): string[] {
  const script = /^(-e|-p|-pe|--eval|--print|--input-type)(=|$)/;
  const takesValue = (flag = "") => script.test(flag) && !flag.includes("=");
  return process.execArgv.filter((flag, at, all) => !script.test(flag) && !takesValue(all[at - 1]));
}

/** One process that serves the app, as the supervisor sees it. */
export class Worker {
  readonly startedAt = performance.now();
  /** Resolves when it listens, or has failed to. */
  readonly started: Promise<Report>;
  /** Resolves to how it ended: `status 0`, `SIGKILL`… */
  readonly ended: Promise<string>;
  private readonly child: ClusterWorker;
  private ready: Ready | undefined;

  constructor(spec: WorkerSpec, onImport?: (file: string) => void) {
    const exec = fileURLToPath(new URL("process/supervision/worker-main.js", OWN_CODE));
    cluster.setupPrimary({ exec, execArgv: nodeFlags(), args: [`${process.pid}`, JSON.stringify(spec)] });
    const child = cluster.fork();
    this.child = child;
    closeUnclaimedConnections(child.process);
    this.ended = new Promise((resolve) => {
      // Unlike "exit", this comes after the last message.
      child.process.once("close", (status, signal) => resolve(signal ?? `status ${status}`));
      // Any other error is a message to a process that has just died.
      child.on("error", (error) => child.process.pid === undefined && resolve(error.message));
    });
    this.started = new Promise((resolve) => {
      child.on("message", (report: Report | Imported | null) => {
        if (report?.typewell === "imported") return onImport?.(report.file);
        if (report?.typewell === "ready") this.ready = report;
        if (report?.typewell) resolve(report);
      });
      this.ended.then((how) => {
        resolve({ typewell: "failed", why: `The process ended with ${how} before it listened.`, isInCode: true });
      });
    });
  }

  get pid(): number | undefined {
    return this.child.process.pid;
  }

  /** Asks it to stop, and kills it if it takes too long. Resolves to whether it stopped cleanly. */
  async stop(shutdownSeconds = (this.ready?.shutdownSeconds ?? START_SECONDS + CLEANUP_SECONDS) + 1): Promise<boolean> {
    const { ready, child } = this;
    // On Windows, any signal kills at once.
    if (ready && child.isConnected()) child.send("typewell:stop");
    else child.process.kill("SIGTERM");
    const timer = setTimeout(() => this.kill(), toDelay(shutdownSeconds));
    const how = await this.ended;
    clearTimeout(timer);
    return how === "status 0" || !ready;
  }

  kill(): void {
    this.child.process.kill("SIGKILL");
  }
}
