// The program that each of the supervisor's processes runs.
import { explainFailure, StartError } from "../../server/start-error.js";
import { trackImports } from "../loading/track-imports.js";
import { exit, stop } from "../signals.js";
import { startServer } from "../start-server.js";
import { clientUpdater } from "../update-client.js";
import { exitWithParent } from "./parent-watchdog.js";
import type { Imported, Report, WorkerSpec } from "./worker.js";

const { target, config }: WorkerSpec = JSON.parse(process.argv.pop() as string);
exitWithParent(Number(process.argv.pop()));
const report = (message: Report | Imported, then = () => {}) => process.send?.(message, undefined, undefined, then);

// A hang-up that is sent to the whole process group is the supervisor's to act on.
process.on("SIGHUP", () => {});

const watchesImports = config.reload && config.reloadDir === undefined;
const flushImports = watchesImports ? await trackImports((file) => report({ typewell: "imported", file })) : undefined;

try {
  const onStarted = await clientUpdater(config);
  const { docs, shutdownSeconds } = await startServer(target, config, "supervisor", onStarted).finally(flushImports);
  process.on("message", (message) => message === "typewell:stop" && stop("SIGTERM"));
  report({ typewell: "ready", docs, shutdownSeconds });
} catch (error) {
  report({ typewell: "failed", why: explainFailure(error), isInCode: !(error instanceof StartError) }, () => exit(1));
}
