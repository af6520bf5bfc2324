import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import {
  declineUpgrade,
  handshakeError,
  ignoreErrors,
  offersWebSocket,
  responseFor,
} from "../../node/messages/upgrade.js";
import { sendRejection } from "./client-errors.js";
import { responseOn } from "./connections.js";
import { ServerIncoming } from "./incoming.js";
import { rejectionOfHead } from "./request-head.js";
import type { Transport } from "./transport.js";

/** Gives a connection to `node:http` as if it were new. */
type Reattach = (socket: Socket) => void;

async function openSocket(transport: Transport, request: IncomingMessage, socket: Socket, head: Buffer) {
  const { runtime } = transport;
  const response = responseFor(request, socket);
  const incoming = new ServerIncoming(request, response, transport, true, false);
  const began = transport.now();
  const exchange = runtime.open(incoming);
  const destroy = () => socket.destroy();
  socket.once("end", destroy);
  const invalid = handshakeError(request);
  const responding = invalid ? runtime.errors.respond(invalid, exchange) : transport.handle(exchange, response);
  transport.busy++;
  try {
    const reply = await responding;
    if (reply.runWebSocket) {
      const { serveWebSocket } = await import("../../node/messages/websocket.js");
      socket.off("end", destroy);
      const options = {
        pingInterval: transport.options.wsPingInterval,
        onHandshake: (status: number) => transport.logAccess(exchange, status, began),
      };
      transport.finishAfter(serveWebSocket(reply, request, head, exchange, options), exchange);
    } else {
      socket.on("drain", () => response.emit("drain")).resume();
      transport.send(reply, incoming, exchange, began);
    }
  } catch (error) {
    transport.failRequest(error, incoming, exchange);
  } finally {
    transport.busy--;
  }
}

/** Handles a request that offers another protocol. Any offer but a WebSocket, such as `h2c`, is ignored. */
export function upgrade(transport: Transport, request: IncomingMessage, head: Buffer, reattach: Reattach): void {
  const { socket } = request;
  const { upgraded } = transport.connections;
  if (socket.destroyed || socket.writableEnded) return void socket.destroy();
  ignoreErrors(socket);
  upgraded.add(socket);
  const earlier = responseOn(socket);
  if (earlier) {
    const drain = () => earlier.emit("drain");
    socket.on("drain", drain);
    earlier.once("close", () => {
      socket.off("drain", drain).setTimeout(0);
      upgrade(transport, request, head, reattach);
    });
  } else if (offersWebSocket(request)) {
    const rejection = rejectionOfHead(request);
    if (rejection) sendRejection(rejection, socket.resume(), transport);
    else openSocket(transport, request, socket, head);
  } else {
    upgraded.delete(socket);
    declineUpgrade(request, head);
    reattach(socket);
  }
}
