import type { App } from "../app/app.js";
import type { Runtime } from "../app/runtime.js";
import { listen } from "../server/listen.js";
import type { StartedServer } from "../server/options.js";
import { applyEnvFile } from "./env-file.js";
import type { Target } from "./loading/target.js";
import { runApp } from "./run-app.js";
import type { ServeConfig } from "./serve-config.js";
import { stopOnHangUp } from "./signals.js";

/** Who starts a server: a user's script, the command, or the supervisor in one of its workers. */
export type Caller = "script" | "command" | "supervisor";

/** Called once the app is listening, if that is in this process. */
export type OnStarted = (runtime: Runtime) => void;

/** Other workers can serve a client's next request, so idle connections get time to see `Connection: close`. */
const WORKER_IDLE_GRACE_MS = 500;

function docsOf({ options: { docsUrl = "/docs", redocUrl = "/redoc", openapiUrl }, rootPath }: Runtime) {
  const page = openapiUrl === null ? null : (docsUrl ?? redocUrl);
  return page === null ? undefined : rootPath + page;
}

async function startInThisProcess(
  source: App | Target,
  config: ServeConfig,
  caller: Caller,
  onStarted?: OnStarted,
): Promise<StartedServer> {
  applyEnvFile(config.envFile);
  const isInWorkerPool = caller === "supervisor" && !config.reload;
  const idleGraceMs = isInWorkerPool ? WORKER_IDLE_GRACE_MS : 0;
  if (caller === "command") stopOnHangUp();
  const { runtime, running, shutdownSeconds, release } = await runApp(
    source,
    config,
    caller !== "script",
    (runtime) => {
      runtime.dev = config.dev === true;
      if (config.dev) runtime.debug ??= true;
      runtime.workers = config.workers ?? 1;
      runtime.isInWorkerPool = isInWorkerPool;
      return listen(runtime, config, idleGraceMs);
    },
  );
  onStarted?.(runtime);
  return { ...running, docs: docsOf(runtime), shutdownSeconds, close: () => running.close().finally(release) };
}

/** Serves an app until it is closed or the process gets a signal: in this process, or in workers. */
export async function startServer(
  source: App | Target,
  config: ServeConfig,
  caller: Caller,
  onStarted?: OnStarted,
): Promise<StartedServer> {
  if (caller === "supervisor" || !("file" in source) || config.workers === undefined)
    return startInThisProcess(source, config, caller, onStarted);
  const { supervise } = await import("./supervision/supervisor.js");
  return supervise(source, config, caller === "command");
}
