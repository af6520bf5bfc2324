// Small responses that are ready in one turn of the event loop are written one after another at its end. A system call
// between every two requests leaves the processor's caches cold, which costs a tenth of a small request's time.
import { AsyncResource } from "node:async_hooks";
import { setImmediate } from "node:timers";

/** It bounds how many other requests a finished response can wait for. */
const MAX_SIZE = 32;

interface Unsent {
  readonly request: { endResponse(body: string | null): void };
  readonly body: string | null;
}

let batch: Unsent[] = [];
let isScheduled = false;
/** No request's `AsyncLocalStorage` values may reach what the other responses set off. */
const context = new AsyncResource("typewell.responses");

// A crash or `process.exit` must not lose responses that were ready.
process.on("exit", flushBatch);

/** Ends a request's response before this turn of the event loop is over. */
export function addToBatch(request: Unsent["request"], body: string | null): void {
  if (batch.push({ request, body }) === MAX_SIZE) flushBatch();
  else if (!isScheduled) {
    isScheduled = true;
    setImmediate(endTurn);
  }
}

/** Writes the responses now. This must come before whatever depends on a connection's earlier response. */
export function flushBatch(): void {
  if (batch.length > 0) context.runInAsyncScope(writeAll);
}

function endTurn(): void {
  isScheduled = false;
  flushBatch();
}

function writeAll(): void {
  const unsent = batch;
  batch = [];
  for (const { request, body } of unsent) request.endResponse(body);
}
