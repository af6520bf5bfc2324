import { applyEnvFile } from "../../process/env-file.js";
import { findTarget } from "../../process/loading/target.js";
import { processLog } from "../../process/log-setup.js";
import { runApp } from "../../process/run-app.js";
import { integer, TEXT } from "../../process/serve-config.js";
import { stopOnHangUp } from "../../process/signals.js";
import type { ServeOptions } from "../../server/options.js";
import { StartError } from "../../server/start-error.js";
import { QueueUnavailableError } from "../../tasks/errors.js";
import { type Queue, queuesOf } from "../../tasks/queue.js";
import type { Command } from "../command.js";
import { flagsNamed } from "./serve.js";

interface WorkerFlags extends ServeOptions {
  concurrency?: number;
  queue?: string;
}

function choose(queues: readonly Queue[], wanted: string | undefined): Queue[] {
  if (queues.length === 0)
    throw new StartError("The app has no tasks. Make a queue with taskQueue(app, { redisUrl }).");
  const named = queues.filter(({ name }) => wanted === undefined || name === wanted);
  if (named.length === 0)
    throw new StartError(`The app has no queue "${wanted}". It has ${queues.map(({ name }) => name).join(", ")}.`);
  const onRedis = named.filter(({ usesRedis }) => usesRedis);
  if (onRedis.length > 0) return onRedis;
  throw new StartError(
    `The queue "${named[0]?.name}" has no redisUrl, so its tasks run in the server and a worker has nothing to do. Give it one.`,
  );
}

function explain(error: unknown): never {
  throw error instanceof QueueUnavailableError ? new StartError(error.message) : error;
}

export const worker: Command = {
  flags: {
    concurrency: { kind: integer(1), value: "N", help: "Run N tasks of each queue at a time: the queue's own option" },
    queue: { kind: TEXT, value: "NAME", help: "Work on this queue only" },
    ...flagsNamed("envFile", "factory", "timeoutGracefulShutdown", "logLevel"),
  },
  async run(text, flags: WorkerFlags) {
    applyEnvFile(flags.envFile);
    let queues: Queue[] = [];
    stopOnHangUp();
    const { runtime, running } = await runApp(findTarget(text), flags, true, async (runtime) => {
      queues = choose(queuesOf(runtime), flags.queue);
      const shutdownTimeout = flags.timeoutGracefulShutdown ?? runtime.limits.shutdownTimeout;
      runtime.limits = { ...runtime.limits, shutdownTimeout };
      // A queue starts only its own app, which may be mounted in this one.
      await runtime.lifespan.start().catch(explain);
      return { close: () => runtime.lifespan.stop(shutdownTimeout) };
    });
    try {
      for (const queue of queues) await queue.work({ concurrency: flags.concurrency });
    } catch (error) {
      await running.close().catch((err) => runtime.log.error({ err }, "The shutdown was not clean"));
      explain(error);
    }
    const log = processLog(flags);
    for (const { name, tasks } of queues)
      log.info({ queue: name, tasks: [...tasks.keys()] }, `Working on the queue ${name}`);
    return "running";
  },
};
