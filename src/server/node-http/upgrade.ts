import { AsyncResource } from "node:async_hooks";
import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import {
  declineUpgrade,
  handshakeError,
  ignoreErrors,
  offersWebSocket,
  responseFor,
} from "../../node/messages/upgrade.js";
import type { Dispatcher } from "../dispatcher.js";
import { sendRejection } from "../rejections.js";
import { ServerIncoming } from "./incoming.js";
import { rejectionOfHead } from "./request-head.js";
import { connectionOf } from "./responses.js";

/** Gives a connection to `node:http` as if it were new. */
type Reattach = (socket: Socket) => void;

async function openSocket(dispatcher: Dispatcher, request: IncomingMessage, socket: Socket, head: Buffer) {
  const { runtime } = dispatcher;
  const response = responseFor(request, socket);
  const incoming = new ServerIncoming(request, response, connectionOf(socket, dispatcher), dispatcher, true, false);
  const began = dispatcher.now();
  const exchange = runtime.open(incoming);
  const destroy = () => socket.destroy();
  socket.once("end", destroy);
  const invalid = handshakeError(request);
  const responding = invalid ? runtime.errors.respond(invalid, exchange) : dispatcher.handle(exchange, incoming);
  dispatcher.busy++;
  try {
    const reply = await responding;
    if (reply.runWebSocket) {
      const { serveWebSocket } = await import("../../node/messages/websocket.js");
      socket.off("end", destroy);
      const options = {
        pingInterval: dispatcher.options.wsPingInterval,
        onHandshake: (status: number) => dispatcher.logAccess(exchange, status, began),
      };
      dispatcher.finishAfter(serveWebSocket(reply, request, head, exchange, options), exchange);
    } else {
      socket.on("drain", () => response.emit("drain")).resume();
      dispatcher.send(reply, incoming, exchange, began);
    }
  } catch (error) {
    dispatcher.failRequest(error, incoming, exchange);
  } finally {
    dispatcher.busy--;
  }
}

/** Handles a request that offers another protocol. Any offer but a WebSocket, such as `h2c`, is ignored, and CONNECT is closed. */
export function upgrade(dispatcher: Dispatcher, request: IncomingMessage, head: Buffer, reattach: Reattach): void {
  const { socket } = request;
  const connection = connectionOf(socket, dispatcher);
  if (socket.destroyed || socket.writableEnded) return void socket.destroy();
  ignoreErrors(socket);
  connection.isUpgraded = true;
  connection.headSince = undefined;
  const [earlier] = connection.responses;
  if (earlier) {
    const drain = () => earlier.emit("drain");
    socket.on("drain", drain);
    const retry = () => {
      socket.off("drain", drain).setTimeout(0);
      upgrade(dispatcher, request, head, reattach);
    };
    // Not in the earlier request's context, which this one must not inherit.
    earlier.once("close", AsyncResource.bind(retry));
  } else if (request.method === "CONNECT") socket.destroy();
  else if (offersWebSocket(request)) {
    const rejection = rejectionOfHead(request);
    if (rejection) sendRejection(rejection, socket.resume(), dispatcher);
    else openSocket(dispatcher, request, socket, head);
  } else {
    connection.isUpgraded = false;
    declineUpgrade(request, head);
    reattach(socket);
  }
}
