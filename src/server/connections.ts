import type { Socket } from "node:net";
import { type AllLimits, toTimeout } from "../http/limits.js";

/** The pipelined requests of one connection that run at once. */
export const MAX_PIPELINED = 32;

/** What a server knows of a connection, whichever transport has it. */
export class Connection<Response> {
  /** The responses that are not sent yet. All but the first are to pipelined requests, and wait for their turn. */
  readonly responses: Response[] = [];
  /** Whether `node:http` has handed it over for an upgrade. */
  isUpgraded = false;
  /** Since when the fast transport has waited for a head. `node:http` times those that it reads from their start. */
  headSince: number | undefined = undefined;
  /** The bytes read and written when it was last seen idle, or -1. */
  private idleTraffic = -1;
  private idleSince = 0;

  constructor(readonly socket: Socket) {}

  get isIdle(): boolean {
    return this.responses.length === 0 && !this.socket.writableEnded && !this.isUpgraded;
  }

  /** How long it has been idle since its last response. Before the first one, `headersTimeout` applies instead. */
  idleTime(now: number): number {
    const { bytesRead, bytesWritten } = this.socket;
    const traffic = this.isIdle && bytesWritten > 0 ? bytesRead + bytesWritten : -1;
    if (traffic < 0 || traffic !== this.idleTraffic) this.idleSince = now;
    this.idleTraffic = traffic;
    return now - this.idleSince;
  }
}

/** A server's open connections. */
export class Connections {
  private readonly open = new Map<Socket, Connection<unknown>>();
  /** The TCP connections under TLS, which are all that there is of one whose handshake is not done. */
  private readonly underlying = new Set<Socket>();

  get size(): number {
    return this.open.size;
  }

  /** Returns a socket's state, which is new unless it has been added. A socket changes transport only when idle. */
  add<Response>(socket: Socket): Connection<Response> {
    const known = this.open.get(socket);
    if (known) return known as Connection<Response>;
    const connection = new Connection<Response>(socket);
    if (socket.destroyed) return connection;
    this.open.set(socket, connection);
    // Node remembers the address only if it was asked for, and a log line or a task may want it after the close.
    void socket.remoteAddress;
    socket.on("close", () => this.open.delete(socket));
    return connection;
  }

  addUnderlying(socket: Socket): void {
    this.underlying.add(socket.once("close", () => this.underlying.delete(socket)));
  }

  /** Node's `closeIdleConnections` would also close one whose response has ended but is still being sent. */
  closeIdle(): void {
    for (const { isIdle, socket } of this.open.values()) {
      if (isIdle) socket.destroy();
    }
  }

  /** Ends connections that are silent, slow with a head, or do not read, until the function that it returns is called. */
  watch(limits: AllLimits, onSlowHead: (socket: Socket) => void): () => void {
    const keepAliveMs = toTimeout(limits.keepAliveTimeout);
    const sendMs = toTimeout(limits.sendTimeout);
    const headersMs = toTimeout(limits.headersTimeout);
    const sweep = () => {
      const now = performance.now();
      for (const connection of this.open.values()) {
        const { socket, headSince = now } = connection;
        if (connection.isUpgraded) continue;
        // A second more than the Keep-Alive header says, so that the client closes first.
        if (connection.idleTime(now) >= keepAliveMs + 1000) socket.destroy();
        else if (now - headSince >= headersMs && connection.isIdle && socket.writable) onSlowHead(socket);
        // Only Node's own timeout notices the progress of a single large write. When it fires, the transport closes the connection.
        const timeout = socket.writableLength > 0 ? sendMs : 0;
        if (timeout !== (socket.timeout ?? 0)) socket.setTimeout(timeout);
      }
    };
    const period = Math.min(1000, Math.max(50, Math.min(keepAliveMs, sendMs, headersMs) / 10));
    const timer = setInterval(sweep, period).unref();
    return () => clearInterval(timer);
  }

  closeAll(): void {
    for (const socket of [...this.open.keys(), ...this.underlying]) socket.destroy();
  }
}
