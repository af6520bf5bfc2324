// Small responses that are ready in one turn of the event loop are written one after another at its end. A system call
// between every two requests leaves the processor's caches cold, which costs a tenth of a small request's time.
import { AsyncResource } from "node:async_hooks";
import { setImmediate } from "node:timers";

/** It bounds how many other requests a finished response can wait for. */
const MAX_SIZE = 32;

interface Unsent {
  readonly request: { endResponse(body: string | null): void };
  readonly body: string | null;
  /** Its `AsyncLocalStorage` values, which a tracer reads when the response ends. */
  readonly context: AsyncResource;
}

const schedule = setImmediate;
/** A test may have put a fake timer in its place, and a batch would then wait for ever. */
export const canBatch = schedule(() => {})?.constructor.name === "Immediate";

let batch: Unsent[] = [];
let isScheduled = false;

// A crash or `process.exit` must not lose responses that were ready.
process.on("exit", flushBatch);

/** Ends a request's response before this turn of the event loop is over. */
export function addToBatch(request: Unsent["request"], body: string | null): void {
  if (batch.push({ request, body, context: new AsyncResource("typewell.response") }) === MAX_SIZE) flushBatch();
  else if (!isScheduled) {
    isScheduled = true;
    schedule(endTurn);
  }
}

/** Writes the responses now. This must come before whatever depends on a connection's earlier response. */
export function flushBatch(): void {
  const unsent = batch;
  batch = [];
  for (const { request, body, context } of unsent) context.runInAsyncScope(request.endResponse, request, body);
}

function endTurn(): void {
  isScheduled = false;
  flushBatch();
}
