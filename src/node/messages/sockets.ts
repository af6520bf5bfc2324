import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";

/** How long a client has to read its response, on a connection that is closed while it may still be sending. */
const LINGER_MS = 2000;

/**
 * Closes in two steps. Closing at once with input unread sends a reset, which can destroy the unread response.
 * Refreshing the timer that it returns puts the second step off.
 */
export function linger(socket: Socket): NodeJS.Timeout | undefined {
  if (socket.destroyed) return undefined;
  const timer = setTimeout(() => socket.destroy(), LINGER_MS);
  socket.once("close", () => clearTimeout(timer)).end();
  return timer;
}

/** Closes a pipelined response whose connection has closed. Node forgets it, and its request would never be cleaned up. */
export function closeQueued(response: ServerResponse): void {
  response.destroy().emit("close");
}
