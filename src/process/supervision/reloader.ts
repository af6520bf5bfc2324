import { statSync } from "node:fs";
import { dirname, relative } from "node:path";
import type { Logger } from "../../logging/logger.js";
import { StartError } from "../../server/start-error.js";
import { type SourceWatcher, watchSources } from "./file-watcher.js";
import { type Ready, Worker, type WorkerSpec } from "./worker.js";
import type { WorkerGroup } from "./worker-pool.js";

/** The seconds that a process gets to stop. It may be stuck in the very bug that was just fixed. */
const SHUTDOWN_SECONDS = 5;

function foldersOf({ config, target }: WorkerSpec): string[] {
  const folders = [config.reloadDir ?? [".", dirname(target.file)]].flat();
  const missing = folders.find((folder) => !statSync(folder, { throwIfNoEntry: false })?.isDirectory());
  if (missing !== undefined) throw new StartError(`There is no folder ${missing} to watch. Correct --reload-dir.`);
  return folders;
}

/** Runs one worker, and starts another whenever a source file changes. */
export class Reloader implements WorkerGroup {
  readonly alive = new Set<Worker>();
  private current: Worker | undefined;
  private isRestarting = false;
  private isStopped = false;
  private first: { resolve(ready: Ready): void; reject(error: Error): void } | undefined;
  private watcher: SourceWatcher | undefined;

  constructor(
    private readonly spec: WorkerSpec,
    private readonly log: Logger,
  ) {}

  get shutdownSeconds(): number | undefined {
    return this.spec.config.timeoutGracefulShutdown === undefined ? SHUTDOWN_SECONDS : undefined;
  }

  start(): Promise<Ready> {
    return new Promise((resolve, reject) => {
      this.first = { resolve, reject };
      this.watcher = watchSources(foldersOf(this.spec), this.spec.config, this.log, (path) => this.restart(path));
      this.run(true);
    });
  }

  stopSpawning(): void {
    this.isStopped = true;
    this.current = undefined;
    this.watcher?.close();
  }

  private async run(isFirstTry: boolean): Promise<void> {
    const worker = new Worker(this.spec, (file) => this.watcher?.include(file));
    this.current = worker;
    this.alive.add(worker);
    worker.ended.then(() => this.alive.delete(worker));
    const report = await worker.started;
    if (this.current !== worker) return;
    if (report.typewell === "failed") {
      // No edit can fix a mistake on the command line.
      if (isFirstTry && !report.isInCode) this.first?.reject(new StartError(report.why));
      else this.log.error(`${report.why.replace(/\nCorrect this.*$/, "")}\nWaiting for a change.`);
      return;
    }
    if (this.first) this.first.resolve(report);
    else this.log.info("Reloaded");
    this.first = undefined;
    const exitStatus = await worker.ended;
    if (this.current === worker) this.log.error(`The app ended with ${exitStatus}. Waiting for a change.`);
  }

  private async restart(path: string): Promise<void> {
    if (this.isRestarting) return;
    this.isRestarting = true;
    this.current = undefined;
    this.log.info(`${relative(".", path)} changed`);
    await Promise.all([...this.alive].map((worker) => worker.stop(this.shutdownSeconds)));
    this.isRestarting = false;
    if (!this.isStopped) this.run(false);
  }
}
