import type { IncomingMessage } from "node:http";
import { Server } from "node:net";
import type { Duplex } from "node:stream";
import type { Runtime } from "../../app/runtime.js";
import { HttpError } from "../../http/errors.js";
import { pathOf } from "../messages/incoming.js";
import { declineUpgrade, handshakeError, ignoreErrors, offersWebSocket, responseFor } from "../messages/upgrade.js";
import { HostedIncoming } from "./incoming.js";
import { type Send, sendReply, serveRequest } from "./serve.js";

function hasWebSocketAt(request: IncomingMessage, runtime: Runtime): boolean {
  const path = pathOf(request.url);
  try {
    return runtime.matches({ method: "GET", isWebSocket: true }, path, runtime.rootPath);
  } catch {
    // A declaration has a mistake, which the app's start reports. Thrown from here, it would end the process.
    return true;
  }
}

function respond(runtime: Runtime, request: IncomingMessage, head: Buffer, rejection?: HttpError): void {
  const { socket } = request;
  const destroy = () => socket.destroy();
  let response: ReturnType<typeof responseFor>;
  try {
    response = responseFor(request, socket);
  } catch {
    // It was pipelined behind a request whose response still has the connection.
    return void destroy();
  }
  const exchange = runtime.open(new HostedIncoming(request, response, runtime.lifespan, offersWebSocket(request)));
  const send: Send = async (reply) => {
    if (!reply.runWebSocket) {
      socket.on("drain", () => response.emit("drain")).resume();
      return sendReply(reply, response, exchange);
    }
    const { serveWebSocket } = await import("../messages/websocket.js");
    socket.off("end", destroy);
    return serveWebSocket(reply, request, head, exchange);
  };
  socket.once("end", destroy);
  serveRequest(runtime, exchange, response, send, rejection);
}

/** Handles a server's `upgrade` event. `emitter` is that server, unless the listener was wrapped. */
export function upgrade(runtime: Runtime, request: IncomingMessage, socket: Duplex, head: Buffer, emitter: unknown) {
  const server = emitter instanceof Server ? emitter : undefined;
  const isWebSocket = offersWebSocket(request);
  const isShared = server && server.listenerCount("upgrade") > 1;
  if (isShared && !(isWebSocket && hasWebSocketAt(request, runtime))) return;
  ignoreErrors(request.socket);
  if (isWebSocket) return respond(runtime, request, head, handshakeError(request));
  // With a listener, Node sends every offer here, such as the `h2c` that Java's client adds to plain requests.
  // Node 26 parses such a request's body: it is in the request already, or a stream stands in for the socket meanwhile.
  if (request.readableLength > 0 || socket !== request.socket) return respond(runtime, request, head);
  if (!server)
    return respond(runtime, request, head, new HttpError(400, "The only upgrade that is supported is to a WebSocket"));
  declineUpgrade(request, head);
  server.emit("encrypted" in socket ? "secureConnection" : "connection", socket);
}
