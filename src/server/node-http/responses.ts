import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { closeQueued } from "../../node/messages/sockets.js";
import type { Connection } from "../connections.js";
import type { Dispatcher } from "../dispatcher.js";

export type NodeConnection = Connection<ServerResponse>;

export const connectionOf = (socket: Socket, { connections }: Dispatcher): NodeConnection => connections.add(socket);

/** Keeps a response in its connection's line until it is sent. Every response of `node:http` must pass through here. */
export function trackResponse(response: ServerResponse, dispatcher: Dispatcher): NodeConnection {
  const connection = connectionOf(response.req.socket, dispatcher);
  const { responses } = connection;
  connection.headSince = undefined;
  responses.push(response);
  response.on("finish", () => responses.shift());
  return connection;
}

export function closeQueuedResponses({ responses }: NodeConnection): void {
  for (const response of responses.slice()) if (response.socket === null) closeQueued(response);
}
