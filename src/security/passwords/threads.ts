import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { LIBRARIES } from "./libraries.js";

type Algorithm = keyof typeof LIBRARIES;

/** A thread's code. Each message names a function of the library and its arguments, and is sent the result. */
const programOf = (algorithm: Algorithm) => `
  const library = {};
  ((exports, module) => { ${LIBRARIES[algorithm]}
  })(library, {});
  const { parentPort } = require("node:worker_threads");
  parentPort.on("message", async ([name, ...args]) => parentPort.postMessage(await library[name](...args)));
`;

async function startThread(algorithm: Algorithm): Promise<Worker> {
  let cause: unknown;
  try {
    const threads = await import("node:worker_threads");
    // The process's own flags, such as `--input-type`, could change how the program is read.
    const worker = new threads.Worker(programOf(algorithm), { eval: true, execArgv: [] });
    // Some hosts have a stub for Worker, which would never respond.
    if (worker.threadId > 0) return worker;
  } catch (error) {
    cause = error;
  }
  throw new Error(
    `verifyPassword: ${algorithm} hashes are checked in a worker thread, and this runtime cannot start threads. Check them on Node, and store a new hash from hashPassword, which needs none.`,
    { cause },
  );
}

/** Rejects if the thread fails. */
async function call(worker: Worker, name: string, ...args: unknown[]): Promise<unknown> {
  worker.postMessage([name, ...args]);
  const [result] = await once(worker, "message");
  return result;
}

const idleBcryptThreads: Worker[] = [];

/** The caller limits how many checks run at once, and so how many threads are kept. */
export async function matchesBcrypt(password: string, hash: string): Promise<boolean> {
  const worker = idleBcryptThreads.pop() ?? (await startThread("bcrypt"));
  worker.ref();
  const matches = await call(worker, "compareSync", password, hash);
  worker.unref();
  idleBcryptThreads.push(worker);
  return matches === true;
}

/** The options of hash-wasm's Argon2 functions. `memorySize` is in KiB. */
interface Argon2Options {
  password: string;
  salt: Uint8Array;
  memorySize: number;
  iterations: number;
  parallelism: number;
  hashLength: number;
}

/** `variant` is `argon2id`, `argon2i` or `argon2d`. */
export async function deriveArgon2(variant: string, options: Argon2Options): Promise<Uint8Array> {
  const worker = await startThread("argon2");
  try {
    return (await call(worker, variant, { ...options, outputType: "binary" })) as Uint8Array;
  } finally {
    // An idle thread collects no garbage, so it would keep the hash's memory.
    await worker.terminate();
  }
}
