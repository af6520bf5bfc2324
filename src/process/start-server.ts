import type { App } from "../app/app.js";
import type { Runtime } from "../app/runtime.js";
import { listen } from "../server/listen.js";
import type { Launched } from "../server/options.js";
import { applyEnvFile } from "./env-file.js";
import type { Target } from "./loading/target.js";
import { runGuarded } from "./run-app.js";
import type { Plan } from "./serve-config.js";
import { stopOnHangUp } from "./signals.js";

/** Who starts a server: a user's script, the command, or the supervisor in one of its workers. */
export type Caller = "script" | "command" | "supervisor";

/** Other workers are there to take a client's next request, so it is worth telling the client in good order. */
const WORKER_IDLE_GRACE_MS = 500;

function docsOf({ options: { docsUrl = "/docs", redocUrl = "/redoc", openapiUrl }, rootPath }: Runtime) {
  const page = openapiUrl === null ? null : (docsUrl ?? redocUrl);
  return page === null ? undefined : rootPath + page;
}

async function launchHere(source: App | Target, plan: Plan, caller: Caller): Promise<Launched> {
  applyEnvFile(plan.envFile);
  const idleGraceMs = caller === "supervisor" && !plan.reload ? WORKER_IDLE_GRACE_MS : 0;
  if (caller === "command") stopOnHangUp();
  const { runtime, running, patience, release } = await runGuarded(source, plan, caller !== "script", (runtime) => {
    if (plan.dev) runtime.debug ??= true;
    runtime.workers = plan.workers ?? 1;
    return listen(runtime, plan, idleGraceMs);
  });
  return { ...running, docs: docsOf(runtime), patience, close: () => running.close().finally(release) };
}

/** Serves an app until it is closed or the process gets a signal: in this process, or in workers. */
export async function launch(source: App | Target, plan: Plan, caller: Caller): Promise<Launched> {
  if (caller === "supervisor" || !("file" in source) || plan.workers === undefined)
    return launchHere(source, plan, caller);
  const { supervise } = await import("./supervision/supervisor.js");
  return supervise(source, plan, caller === "command");
}
