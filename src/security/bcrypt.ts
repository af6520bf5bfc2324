import { once } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

// As text, so that the same code runs from the sources, from the build and under any loader.
const PROGRAM = `
  const { parentPort, workerData } = require("node:worker_threads");
  const { compareSync } = require(workerData);
  parentPort.on("message", ([password, hash]) => parentPort.postMessage(compareSync(password, hash)));
`;

const idle: Worker[] = [];

function startWorker(): Worker {
  const workerData = createRequire(import.meta.url).resolve("bcryptjs");
  // The process's own flags, such as `--input-type`, could change how the program is read.
  return new Worker(PROGRAM, { eval: true, workerData, execArgv: [] });
}

/** Checks a bcrypt hash in a thread, as bcryptjs is plain JavaScript. The caller limits how many run at once. */
export async function matchesBcrypt(password: string, hash: string): Promise<boolean> {
  const worker = idle.pop() ?? startWorker();
  worker.ref();
  worker.postMessage([password, hash]);
  // If the thread fails, this rejects, and the thread is not used again.
  const [matches] = await once(worker, "message");
  worker.unref();
  idle.push(worker);
  return matches === true;
}
