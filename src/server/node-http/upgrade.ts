import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { HttpError } from "../../http/errors.js";
import { http } from "../../http/node-http.js";
import { sendRejection } from "./client-errors.js";
import { linger, responseOn } from "./connections.js";
import { NodeIncoming } from "./incoming.js";
import { rejectionOfHead } from "./request-head.js";
import type { Transport } from "./transport.js";

/** Gives a connection to `node:http` as if it were new. */
type Reattach = (socket: Socket) => void;

const ignore = () => {};

/** The request's head as it was sent, without the Upgrade header. */
function withoutUpgrade({ method, url, httpVersion, rawHeaders }: IncomingMessage): Buffer {
  const lines = rawHeaders.flatMap((name, at) =>
    at % 2 || name.toLowerCase() === "upgrade" ? [] : `${name}: ${rawHeaders[at + 1]}\r\n`,
  );
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join("")}\r\n`, "latin1");
}

/** Checked before the app sees the request, so that no dependency runs for a handshake that must fail. */
function handshakeError({ headers }: IncomingMessage): HttpError | undefined {
  if (!/^[+/\dA-Za-z]{22}==$/.test(headers["sec-websocket-key"] ?? ""))
    return new HttpError(400, "The Sec-WebSocket-Key header is missing or malformed");
  if (headers["sec-websocket-version"] === "13") return undefined;
  return new HttpError(400, "Sec-WebSocket-Version must be 13", { headers: { "sec-websocket-version": "13" } });
}

/** An ordinary response on a connection that `node:http` has handed over. */
function responseFor(request: IncomingMessage, socket: Socket): ServerResponse {
  const response = new http.ServerResponse(request);
  response.shouldKeepAlive = false;
  response.assignSocket(socket);
  return response.once("finish", () => linger(socket));
}

async function openSocket(transport: Transport, request: IncomingMessage, socket: Socket, head: Buffer) {
  const { runtime } = transport;
  const response = responseFor(request, socket);
  const incoming = new NodeIncoming(request, response, transport, true, false);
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
      const { serveWebSocket } = await import("../websocket.js");
      socket.off("end", destroy);
      transport.finishAfter(serveWebSocket(reply, incoming, head, exchange, transport, began), exchange);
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
  // Node has taken its own listener off, and an error without one ends the process.
  socket.off("error", ignore).on("error", ignore);
  upgraded.add(socket);
  const earlier = responseOn(socket);
  if (earlier) {
    const drain = () => earlier.emit("drain");
    socket.on("drain", drain);
    earlier.once("close", () => {
      socket.off("drain", drain).setTimeout(0);
      upgrade(transport, request, head, reattach);
    });
  } else if (request.method === "GET" && request.headers.upgrade?.toLowerCase() === "websocket") {
    const rejection = rejectionOfHead(request);
    if (rejection) sendRejection(rejection, socket.resume(), transport);
    else openSocket(transport, request, socket, head);
  } else {
    upgraded.delete(socket);
    socket.unshift(Buffer.concat([withoutUpgrade(request), head]));
    reattach(socket);
  }
}
