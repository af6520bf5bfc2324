import { closeSync, fstatSync, openSync } from "node:fs";
import { isatty } from "node:tty";
import { toDelay } from "../http/limits.js";
import type { Logger } from "../logging/logger.js";
import { EXIT_FLUSH_TIMEOUT_MS } from "../logging/output.js";

/** Something that a process runs until it is told to stop. */
export interface Service {
  readonly log: Logger;
  /** Until the start has ended, an unhandled rejection ends the process, as it may mean that the app cannot work. */
  readonly isStarting?: boolean;
  /** The seconds after which a `close` that has not settled is abandoned. */
  readonly shutdownSeconds: number;
  /** Whether the process is the command's. In a user's script, the exit is left to any other listener for the signal. */
  readonly ownsProcess: boolean;
  close(): Promise<void>;
}

/** The seconds that shutdown hooks and cleanup get, on top of `shutdownTimeout`. */
export const CLEANUP_SECONDS = 10;
/** The seconds that a start-up in progress gets to finish, before a shutdown aborts it. */
export const START_SECONDS = 3;

const SIGNALS = ["SIGTERM", "SIGINT"] as const;
/** One Ctrl-C often comes twice: from the terminal, and passed on by npm. */
const DUPLICATE_SIGNAL_MS = 1000;

const services = new Set<Service>();
let stoppingSince: number | undefined;

/** Node restores a terminal's settings as it exits, and aborts if that terminal has been closed. */
function dropClosedTerminal(): void {
  if (process.platform === "win32") return;
  for (const fd of [0, 1, 2]) {
    try {
      if (!isatty(fd) && fstatSync(fd).isCharacterDevice()) closeSync(fd);
    } catch {}
  }
}

/** Ends the process, once its output is written or the flush has timed out. */
export function exit(status: number): void {
  process.once("exit", dropClosedTerminal);
  setTimeout(() => process.exit(status), EXIT_FLUSH_TIMEOUT_MS);
  process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
}

function closeInTime(service: Service): Promise<boolean> {
  const { close, shutdownSeconds } = service;
  return new Promise((resolve) => {
    const fail = (err: unknown) => {
      service.log.error({ err }, "The shutdown was not clean");
      resolve(false);
    };
    const timeOut = () => fail(new Error(`Cleanup had not ended after ${shutdownSeconds} seconds, and was given up.`));
    const timer = setTimeout(timeOut, toDelay(shutdownSeconds));
    close()
      .then(() => resolve(true), fail)
      .finally(() => clearTimeout(timer));
  });
}

/** Closes every service, and ends the process: with status 0 if all went well. */
export async function stop(signal: NodeJS.Signals): Promise<void> {
  if (stoppingSince !== undefined) {
    if (signal === "SIGINT" && performance.now() - stoppingSince > DUPLICATE_SIGNAL_MS) process.exit(1);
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
  if ([...services].every(({ isStarting }) => isStarting)) throw err;
  first?.log.error({ err }, "A promise was rejected, and nothing handled it");
}

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, stop);
  process.off("unhandledRejection", logRejection);
}

/**
 * Closes a service on SIGTERM and SIGINT, and logs the unhandled rejections that would end the process. Returns the
 * function that undoes that.
 */
export function closeOnSignals(service: Service): () => void {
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

/**
 * Node undoes nohup's ignoring of SIGHUP before any script runs. Its other sign remains: the process has a terminal,
 * but none of its streams leads there.
 */
function isUnderNohup(): boolean {
  try {
    closeSync(openSync("/dev/tty", "r"));
    return ![0, 1, 2].some(isatty);
  } catch {
    return false;
  }
}

/** Makes SIGHUP a shutdown, unless the user's code listens for it or nohup is in use. Returns the function that undoes that. */
export function stopOnHangUp(): () => void {
  const isIgnored = isUnderNohup();
  const onHangUp = () => isIgnored || process.listenerCount("SIGHUP") > 1 || stop("SIGHUP");
  process.prependListener("SIGHUP", onHangUp);
  return () => process.off("SIGHUP", onHangUp);
}
