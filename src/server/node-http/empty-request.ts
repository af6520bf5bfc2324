import type { IncomingMessage } from "node:http";

interface Internals {
  _dumped?: boolean;
  _readableState: Record<"ended" | "endEmitted" | "destroyed" | "closed" | "closeEmitted", boolean>;
}

/**
 * Marks a request that has no body as read and closed. Node would otherwise take its empty stream through resume, end
 * and close, each in a tick of its own, which is 5 to 10% of a small request.
 * Newer versions offer the same as `optimizeEmptyRequests`, which Node 20 lacks.
 */
export function closeEmpty(request: IncomingMessage): void {
  const internals = request as unknown as Internals;
  if (internals._dumped !== false) return;
  internals._dumped = true;
  const state = internals._readableState;
  state.ended = state.endEmitted = state.destroyed = state.closed = state.closeEmitted = true;
}
