import type { App } from "../app/app.js";
import type { Runtime } from "../app/runtime.js";
import { waitAtMost } from "../http/lifecycle/waiting.js";
import { StartError } from "../server/start-error.js";
import type { Target } from "./loading/target.js";
import { configureLog, loggingAs, processLog } from "./log-setup.js";
import type { ServeConfig } from "./serve-config.js";
import { CLEANUP_SECONDS, closeOnSignals, START_SECONDS } from "./signals.js";
import { failIfUnsettled } from "./unsettled-promise.js";

interface Running {
  close(): Promise<void>;
}

/** A start that lasts this long is logged, since one that hangs would leave no trace. */
const SLOW_START_MS = 10_000;

const STALLED =
  "The app could not start: an onStartup hook or an app-scoped dependency waits for a promise that nothing is left to settle. " +
  "Make sure that each of them resolves or rejects.";

/** Closes the dependencies that an unfinished start has opened. The app's own `close` would wait for its end. */
async function abortStartup(runtime: Runtime): Promise<void> {
  const errors: unknown[] = [];
  for (const child of runtime.children) await abortStartup(child).catch((error) => errors.push(error));
  errors.push(...(await runtime.singletons.close()));
  if (errors.length > 0) throw new AggregateError(errors, "An app-scoped dependency could not be closed.");
}

/** Stops an app that is starting: gracefully if start-up ends soon, and otherwise by closing what it has opened. */
async function interrupt(runtime: Runtime, starting: Promise<Running>): Promise<void> {
  const running = await waitAtMost(Math.min(START_SECONDS, runtime.limits.shutdownTimeout) * 1000, starting);
  if (running) return running.close();
  runtime.log.warn("The app had not started when it was told to stop, so its start is given up");
  starting.then((late) => late.close()).catch(() => {});
  await abortStartup(runtime);
}

/** The loader is imported here, so that `serve(app)` starts without it. */
async function load(target: Target, config: ServeConfig, ownsProcess: boolean): Promise<App> {
  const { loadApp } = await import("./loading/load-app.js");
  return loggingAs(config, () => loadApp(target, config.factory, ownsProcess));
}

/** Loads an app and starts it with `start`, so that SIGTERM and SIGINT close it at whatever point it has reached. */
export async function runApp<T extends Running>(
  source: App | Target,
  config: ServeConfig,
  ownsProcess: boolean,
  start: (runtime: Runtime) => Promise<T>,
): Promise<{ runtime: Runtime; running: T; shutdownSeconds: number; release(): void }> {
  let runtime: Runtime | undefined;
  let close = async () => {};
  let isStopping = false;
  const service = {
    // A getter, since reading the app's logger loads pino.
    get log() {
      return runtime?.log ?? processLog(config);
    },
    get shutdownSeconds() {
      return (runtime?.limits.shutdownTimeout ?? 0) + CLEANUP_SECONDS;
    },
    ownsProcess,
    isStarting: true,
    close() {
      isStopping = true;
      return close();
    },
  };
  const release = closeOnSignals(service);
  const reminder = setTimeout(() => {
    const cause = runtime ? "an onStartup hook or an app-scoped dependency" : "an await at the top of one of its files";
    service.log.warn(`The app has not started after ${SLOW_START_MS / 1000} seconds. It may be waiting for ${cause}`);
  }, SLOW_START_MS).unref();
  try {
    const app = "file" in source ? await load(source, config, ownsProcess) : source;
    if (isStopping) throw new StartError("A signal stopped the server before it had started.");
    const own = app.runtime;
    runtime = own;
    configureLog(own, config);
    const starting = start(own);
    close = () => interrupt(own, starting);
    const running = await failIfUnsettled(starting, async () => {
      await abortStartup(own).catch((err) => own.log.error({ err }, "Cleanup failed"));
      throw new StartError(STALLED);
    });
    service.isStarting = false;
    close = () => running.close();
    return { runtime, running, shutdownSeconds: service.shutdownSeconds, release };
  } catch (error) {
    release();
    throw error;
  } finally {
    clearTimeout(reminder);
    // The process is about to exit, and has neither a start nor a failure to report.
    if (isStopping && ownsProcess) await new Promise(() => {});
  }
}
