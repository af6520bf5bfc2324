import cluster from "node:cluster";
import { reserve, urlOf } from "../../server/address.js";
import type { StartedServer } from "../../server/options.js";
import { StartError } from "../../server/start-error.js";
import type { Target } from "../loading/target.js";
import { processLog } from "../log-setup.js";
import type { ServeConfig } from "../serve-config.js";
import { closeOnSignals, stopOnHangUp } from "../signals.js";
import { Reloader } from "./reloader.js";
import { type WorkerGroup, WorkerPool } from "./worker-pool.js";

/** Serves a target from other processes. This one never loads the user's code. */
export async function supervise(target: Target, config: ServeConfig, ownsProcess: boolean): Promise<StartedServer> {
  if (cluster.isWorker) {
    throw new StartError(
      "A cluster's worker cannot have workers or reload. Leave those options out, or call serve from a file other than the app's.",
    );
  }
  const port = await reserve(config);
  const log = processLog(config);
  const workers: WorkerGroup = new (config.reload ? Reloader : WorkerPool)(
    { target, config: { ...config, port } },
    log,
  );
  const killAll = () => {
    for (const worker of workers.alive) worker.kill();
  };

  async function stopAll(): Promise<void> {
    workers.stopSpawning();
    const results = await Promise.all([...workers.alive].map((worker) => worker.stop(workers.shutdownSeconds)));
    process.off("exit", killAll);
    release();
    releaseHangUp?.();
    if (results.includes(false)) throw new Error("A worker did not stop cleanly. Its own log says why.");
  }

  let closing: Promise<void> | undefined;
  const close = () => {
    closing ??= stopAll();
    return closing;
  };
  process.on("exit", killAll);
  // Each worker has a deadline of its own.
  const release = closeOnSignals({ log, shutdownSeconds: Infinity, ownsProcess, close });
  const releaseHangUp = config.reload ? stopOnHangUp() : undefined;
  try {
    const { docs, shutdownSeconds } = await workers.start();
    return { url: urlOf(config, port), port, docs, shutdownSeconds, close };
  } catch (error) {
    // A signal has stopped the start, and the command is about to exit.
    if (closing && ownsProcess) return new Promise(() => {});
    await close().catch(() => {});
    throw error;
  }
}
