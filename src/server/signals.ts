import { toDelay } from "../http/limits.js";
import type { Logger } from "../http/log.js";
import { OUTPUT_PATIENCE_MS } from "../http/log-output.js";

/** Something that a process runs until it is told to stop. */
export interface Service {
  readonly log: Logger;
  /** The seconds after which a `close` that has not settled is given up. */
  readonly patience: number;
  /** Whether the process is the command's. In a user's script, the exit is left to any other listener for the signal. */
  readonly ownsProcess: boolean;
  close(): Promise<void>;
}

/** The seconds that shutdown hooks and cleanup get, on top of `shutdownTimeout`. */
export const CLEANUP_SECONDS = 10;

const SIGNALS = ["SIGTERM", "SIGINT"] as const;
/** One Ctrl-C often comes twice: from the terminal, and passed on by npm. */
const ECHO_MS = 1000;

const services = new Set<Service>();
let stoppingSince: number | undefined;

/** Ends the process, once its output is written or its reader has had its time. */
export function exit(status: number): void {
  setTimeout(() => process.exit(status), OUTPUT_PATIENCE_MS);
  process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
}

function closeInTime(service: Service): Promise<boolean> {
  const { close, patience } = service;
  return new Promise((resolve) => {
    const fail = (err: unknown) => {
      service.log.error({ err }, "The shutdown was not clean");
      resolve(false);
    };
    const giveUp = () => fail(new Error(`Cleanup had not ended after ${patience} seconds, and was given up.`));
    const timer = setTimeout(giveUp, toDelay(patience));
    close()
      .then(() => resolve(true), fail)
      .finally(() => clearTimeout(timer));
  });
}

/** Closes every service, and ends the process: with status 0 if all went well. */
export async function stop(signal: NodeJS.Signals): Promise<void> {
  if (stoppingSince !== undefined) {
    if (signal === "SIGINT" && performance.now() - stoppingSince > ECHO_MS) process.exit(1);
    return;
  }
  stoppingSince = performance.now();
  const mayExit = process.listeners(signal).length === 1 || [...services].some(({ ownsProcess }) => ownsProcess);
  const isClean = (await Promise.all([...services].map(closeInTime))).every(Boolean);
  if (mayExit) return exit(isClean ? 0 : 1);
  if (!isClean) process.exitCode = 1;
  stoppingSince = undefined;
  services.clear();
  stopListening();
}

function logRejection(err: unknown): void {
  const [first] = services;
  first?.log.error({ err }, "A promise was rejected, and nothing handled it");
}

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, stop);
  process.off("unhandledRejection", logRejection);
}

/**
 * Closes a service on SIGTERM and SIGINT, and logs the stray rejections that would end the process. Returns the
 * function that undoes that.
 */
export function guard(service: Service): () => void {
  if (services.size === 0 && stoppingSince === undefined) {
    // First, so that the user's `once` listeners can still be counted.
    for (const signal of SIGNALS) process.prependListener(signal, stop);
    process.on("unhandledRejection", logRejection);
  }
  services.add(service);
  return () => {
    if (stoppingSince === undefined && services.delete(service) && services.size === 0) stopListening();
  };
}
