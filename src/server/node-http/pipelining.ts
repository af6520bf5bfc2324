// `node:http` runs every pipelined request at once, and stops reading only when responses pile up.
import { AsyncResource } from "node:async_hooks";
import type { ServerResponse } from "node:http";
import { MAX_PIPELINED } from "../connections.js";
import type { NodeConnection } from "./responses.js";

/** A connection's requests that have not started. While there are any, no more is read. */
interface Backlog {
  size: number;
  readonly pause: () => void;
}

const backlogs = new WeakMap<NodeConnection, Backlog>();

function stopReading(connection: NodeConnection): Backlog {
  const { socket } = connection;
  const backlog = { size: 0, pause: () => void (backlog.size === 0 || connection.isUpgraded || socket.pause()) };
  // Not yet: if the rest of this packet is an upgrade, Node would hand over a socket that cannot be resumed.
  process.nextTick(backlog.pause);
  // Node resumes the socket whenever a request asks for its body.
  socket.on("resume", backlog.pause);
  backlogs.set(connection, backlog);
  return backlog;
}

function resumeReading(connection: NodeConnection, { pause }: Backlog): void {
  backlogs.delete(connection);
  connection.socket.off("resume", pause);
  if (!connection.isUpgraded) connection.socket.resume();
}

/** Starts a request now or, if it is far back in its connection's line, when its response's turn has come. */
export function startInTurn(response: ServerResponse, connection: NodeConnection, start: () => void): void {
  if (response.socket || (connection.responses.length <= MAX_PIPELINED && !backlogs.has(connection))) {
    start();
    return;
  }
  const backlog = backlogs.get(connection) ?? stopReading(connection);
  backlog.size++;
  // Not in the earlier request's context, which this one must not inherit.
  const onTurn = AsyncResource.bind(() => {
    if (--backlog.size === 0) resumeReading(connection, backlog);
    if (connection.socket.writable) start();
  });
  response.once("socket", () => process.nextTick(onTurn));
}
