// `node:http` runs every pipelined request at once, and stops reading only when responses pile up.
import { AsyncResource } from "node:async_hooks";
import { MAX_PIPELINED } from "../connections.js";
import type { NodeConnection } from "./responses.js";

/** Reading goes on for this much behind a full line, since only a read shows that the client has left. */
const MAX_READ_AHEAD = 64 * 1024;

/** A connection's requests that have not started. */
class Backlog {
  size = 0;
  private readonly readLimit: number;

  constructor(private readonly connection: NodeConnection) {
    this.readLimit = connection.socket.bytesRead + MAX_READ_AHEAD;
    // Node resumes the socket whenever a request asks for its body.
    connection.socket.on("resume", this.pauseIfFull);
  }

  add(): void {
    this.size++;
    // Not yet: if the rest of this packet is an upgrade, Node would hand over a socket that cannot be resumed.
    process.nextTick(this.pauseIfFull);
  }

  remove(): void {
    const { connection } = this;
    if (--this.size > 0) return;
    backlogs.delete(connection);
    connection.socket.off("resume", this.pauseIfFull);
    if (!connection.isUpgraded) connection.socket.resume();
  }

  private readonly pauseIfFull = (): void => {
    const { socket, isUpgraded } = this.connection;
    if (this.size > 0 && !isUpgraded && socket.bytesRead > this.readLimit) socket.pause();
  };
}

const backlogs = new WeakMap<NodeConnection, Backlog>();

/** Starts a connection's newest request now or, if too many are ahead of it, once enough of those have been sent. */
export function startInTurn(connection: NodeConnection, start: () => void): void {
  const blocking = connection.responses.at(-1 - MAX_PIPELINED);
  if (!blocking) {
    start();
    return;
  }
  const backlog = backlogs.get(connection) ?? new Backlog(connection);
  backlogs.set(connection, backlog);
  backlog.add();
  // Not in the earlier request's context, which this one must not inherit.
  const onTurn = AsyncResource.bind(() => {
    backlog.remove();
    if (connection.socket.writable) start();
  });
  blocking.once("close", onTurn);
}
