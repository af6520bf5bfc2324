import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { closeQueued } from "../../node/messages/sockets.js";

/** The response in progress on a connection. Node has kept it under this name since 0.4, and offers no other way. */
export const responseOn = (socket: Socket): ServerResponse | undefined =>
  (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;

/** A server's open connections. */
export class Connections {
  private readonly open = new Set<Socket>();
  /** The TCP connections under TLS, which are all that there is of one whose handshake is not done. */
  private readonly underlying = new Set<Socket>();
  /** Connections that `node:http` has handed over for an upgrade. */
  readonly upgraded = new WeakSet<Socket>();
  /** The responses to pipelined requests that wait for their turn. */
  private readonly queues = new WeakMap<Socket, Set<ServerResponse>>();
  private readonly idleSince = new WeakMap<Socket, { traffic: number; since: number }>();

  get size(): number {
    return this.open.size;
  }

  add(socket: Socket): void {
    if (this.open.has(socket)) return;
    this.open.add(socket);
    // Node remembers the address only if it was asked for, and a log line or a task may want it after the close.
    void socket.remoteAddress;
    socket.once("close", () => {
      this.open.delete(socket);
      for (const response of this.queues.get(socket) ?? []) closeQueued(response);
    });
  }

  addUnderlying(socket: Socket): void {
    this.underlying.add(socket.once("close", () => this.underlying.delete(socket)));
  }

  enqueue(response: ServerResponse): void {
    const { socket } = response.req;
    const queue = this.queues.get(socket) ?? new Set();
    this.queues.set(socket, queue.add(response));
    response.once("socket", () => queue.delete(response));
  }

  hasQueue(socket: Socket): boolean {
    return Boolean(this.queues.get(socket)?.size);
  }

  /** Node's `closeIdleConnections` would also close one whose response has ended but is still being sent. */
  closeIdle(): void {
    for (const socket of this.open) {
      if (this.isIdle(socket)) socket.destroy();
    }
  }

  private isIdle(socket: Socket): boolean {
    return !responseOn(socket) && !socket.writableEnded && !this.upgraded.has(socket);
  }

  /** Closes connections that are silent or that do not read, until the function that it returns is called. */
  watch(keepAliveMs: number, sendMs: number): () => void {
    const sweep = () => {
      const now = performance.now();
      for (const socket of this.open) {
        if (this.upgraded.has(socket)) continue;
        // A second more than the Keep-Alive header says, so that the client closes first.
        if (this.idleTimeOf(socket, now) >= keepAliveMs + 1000) socket.destroy();
        // Only Node's own timeout notices the progress of a single large write. When it fires, `node:http` closes the connection.
        const timeout = socket.writableLength > 0 ? sendMs : 0;
        if (timeout !== (socket.timeout ?? 0)) socket.setTimeout(timeout);
      }
    };
    const timer = setInterval(sweep, Math.min(1000, Math.max(50, Math.min(keepAliveMs, sendMs) / 10))).unref();
    return () => clearInterval(timer);
  }

  /** How long it has been idle since its last response. Before the first one, `headersTimeout` applies instead. */
  private idleTimeOf(socket: Socket, now: number): number {
    const traffic = socket.bytesRead + socket.bytesWritten;
    const known = this.idleSince.get(socket);
    if (!this.isIdle(socket) || socket.bytesWritten === 0) this.idleSince.delete(socket);
    else if (known?.traffic !== traffic) this.idleSince.set(socket, { traffic, since: now });
    else return now - known.since;
    return 0;
  }

  closeAll(): void {
    for (const socket of [...this.open, ...this.underlying]) socket.destroy();
  }
}
