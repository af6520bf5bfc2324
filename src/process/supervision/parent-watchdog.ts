import { Worker } from "node:worker_threads";

const PROGRAM = `
  const { workerData: parent } = require("node:worker_threads");
  setInterval(() => {
    if (process.ppid !== parent) setTimeout(() => process.kill(process.pid, "SIGKILL"), 1000);
  }, 1000);
`;

/**
 * Kills this process a second or two after its parent has gone. `node:cluster` ends it sooner, but cannot while its
 * event loop is stuck, so the watch has a thread of its own.
 */
export function exitWithParent(parent: number): void {
  // The empty options keep the user's preloaded modules, such as a tracer, out of the thread.
  new Worker(PROGRAM, { eval: true, workerData: parent, execArgv: [], env: {} }).on("error", () => {}).unref();
}
