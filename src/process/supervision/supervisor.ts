import cluster from "node:cluster";
import { reserve, urlOf } from "../../server/address.js";
import type { Launched } from "../../server/options.js";
import { StartError } from "../../server/start-error.js";
import type { Target } from "../loading/target.js";
import { processLog } from "../log-setup.js";
import type { Plan } from "../serve-config.js";
import { guard, stopOnHangUp } from "../signals.js";
import { Reloader } from "./reloader.js";
import { type Crew, Pool } from "./worker-pool.js";

/** Serves a target from other processes. This one never loads the user's code. */
export async function supervise(target: Target, plan: Plan, ownsProcess: boolean): Promise<Launched> {
  if (cluster.isWorker) {
    throw new StartError(
      "A cluster's worker cannot have workers or reload. Leave those options out, or call serve from a file other than the app's.",
    );
  }
  const port = await reserve(plan);
  const log = processLog(plan);
  const crew: Crew = new (plan.reload ? Reloader : Pool)({ target, plan: { ...plan, port } }, log);
  const killAll = () => {
    for (const worker of crew.alive) worker.kill();
  };

  async function stopAll(): Promise<void> {
    crew.retire();
    const results = await Promise.all([...crew.alive].map((worker) => worker.stop(crew.patience)));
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
  const release = guard({ log, patience: Infinity, ownsProcess, close });
  const releaseHangUp = plan.reload ? stopOnHangUp() : undefined;
  try {
    const { docs, patience } = await crew.start();
    return { url: urlOf(plan, port), port, docs, patience, close };
  } catch (error) {
    // A signal has stopped the start, and the command is about to exit.
    if (closing && ownsProcess) return new Promise(() => {});
    await close().catch(() => {});
    throw error;
  }
}
