// Pino's own destination is not used. At exit it retries a failed write for ever and forgets the one under way, and once
// its `maxLength` is reached after a failure, it never writes again.
import { writeSync } from "node:fs";
import { isWorkers } from "../platform/workers.js";

/** A write to a pipe of up to this size is atomic, so the lines of several processes do not mix. */
const BATCH_BYTES = 4096;
const MAX_PENDING_BYTES = 8 * 1024 * 1024;
const RETRY_MS = 10;
/** How long the end of the process waits for a slow reader. */
export const EXIT_FLUSH_TIMEOUT_MS = 5000;

const hasOnlyConsole = isWorkers();

/** Whole lines that wait for the reader. The first batch may have been written in part. */
const batches: Buffer[] = [];
let isBatchPartlyWritten = false;
let waitingBytes = 0;
/** The lines that are not in a batch yet. */
let recent = "";
let recentBytes = 0;
let isFlushDue = false;
let isExiting: boolean | undefined;
let hasWarned = false;

function warn(cause: string | undefined): void {
  // A reader that closes early, such as `head`, is not an error.
  if (hasWarned || cause === "EPIPE") return;
  hasWarned = true;
  console.error(`Log lines are dropped while standard output cannot take them (${cause}).`);
}

/** Makes a batch of the recent lines, if there are any. */
function closeBatch(): Buffer | undefined {
  if (recent === "") return undefined;
  batches.push(Buffer.from(recent));
  recent = "";
  recentBytes = 0;
  return batches.at(-1);
}

/** Writes as much as standard output accepts without blocking. Returns whether there is no need to try again. */
export function flushLines(): boolean {
  if (waitingBytes === 0) return true;
  try {
    // Any process that shares a pipe makes it blocking for all as it starts or ends.
    const { isTTY, _handle: pipe } = process.stdout as { isTTY?: boolean; _handle?: { setBlocking?(is: false): void } };
    if (!isTTY && process.platform !== "win32") pipe?.setBlocking?.(false);
    for (let batch = batches[0] ?? closeBatch(); batch; batch = batches[0] ?? closeBatch()) {
      const written = writeSync(1, batch);
      waitingBytes -= written;
      isBatchPartlyWritten = written < batch.length;
      if (isBatchPartlyWritten) batches[0] = batch.subarray(written);
      else batches.shift();
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EAGAIN") return false;
    closeBatch();
    // The rest of a line that was begun stays, or the next would be joined to its first half.
    batches.length = isBatchPartlyWritten ? 1 : 0;
    waitingBytes = batches[0]?.length ?? 0;
    warn(code);
  }
  return true;
}

function flushWhenDue(): void {
  isFlushDue = !flushLines();
  if (isFlushDue) setTimeout(flushWhenDue, RETRY_MS).unref();
}

function flushAtExit(): void {
  isExiting = true;
  const deadline = performance.now() + EXIT_FLUSH_TIMEOUT_MS;
  const nothing = new Int32Array(new SharedArrayBuffer(4));
  while (!flushLines() && performance.now() < deadline) Atomics.wait(nothing, 0, 0, RETRY_MS);
}

/**
 * Sends a line to standard output, or drops it if that has failed or is far behind. The first line of a turn of the event
 * loop goes at once, and the others together at its end.
 */
export function writeLine(line: string): void {
  // Workers collect what `console` prints, and their timers end with the request.
  if (hasOnlyConsole) return void console.log(line.trimEnd());
  const { stdout } = process;
  // Someone has redirected the stream; or it is Windows' console, which garbles UTF-8.
  if (Object.hasOwn(stdout, "write") || (stdout.isTTY && process.platform === "win32")) return void stdout.write(line);
  if (isExiting === undefined) {
    isExiting = false;
    process.on("exit", flushAtExit);
  }
  const bytes = Buffer.byteLength(line);
  if (recentBytes + bytes > BATCH_BYTES && closeBatch()) flushLines();
  if (waitingBytes > MAX_PENDING_BYTES) warn("its reader is behind");
  else {
    recent += line;
    recentBytes += bytes;
    waitingBytes += bytes;
  }
  if (!isFlushDue || isExiting) flushLines();
  if (!isFlushDue) setImmediate(flushWhenDue);
  isFlushDue = true;
}
