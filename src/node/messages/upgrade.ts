import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { HttpError } from "../../http/errors.js";
import { http } from "../../platform/node-http.js";
import { linger } from "./sockets.js";

const ignore = () => {};

/** Node takes its own listener off a connection that it hands over, and an error without one ends the process. */
export function ignoreErrors(socket: Socket): void {
  socket.off("error", ignore).on("error", ignore);
}

export const offersWebSocket = ({ method, headers }: IncomingMessage): boolean =>
  method === "GET" && headers.upgrade?.toLowerCase() === "websocket";

/** The request's head as it was sent, without the Upgrade header. */
function withoutUpgrade({ method, url, httpVersion, rawHeaders }: IncomingMessage): Buffer {
  const lines = rawHeaders.flatMap((name, at) =>
    at % 2 || name.toLowerCase() === "upgrade" ? [] : `${name}: ${rawHeaders[at + 1]}\r\n`,
  );
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join("")}\r\n`, "latin1");
}

/** Checked before the app sees the request, so that no dependency runs for a handshake that must fail. */
export function handshakeError({ headers }: IncomingMessage): HttpError | undefined {
  if (!/^[+/\dA-Za-z]{22}==$/.test(headers["sec-websocket-key"] ?? ""))
    return new HttpError(400, "The Sec-WebSocket-Key header is missing or malformed");
  if (headers["sec-websocket-version"] === "13") return undefined;
  return new HttpError(400, "Sec-WebSocket-Version must be 13", { headers: { "sec-websocket-version": "13" } });
}

/** An ordinary response on a connection that `node:http` has handed over. */
export function responseFor(request: IncomingMessage, socket: Socket): ServerResponse {
  const response = new http.ServerResponse(request);
  response.shouldKeepAlive = false;
  response.assignSocket(socket);
  return response.once("finish", () => linger(socket));
}

/** Puts a request back on its connection without its offer to upgrade, for `node:http` to read it again. */
export function declineUpgrade(request: IncomingMessage, head: Buffer): void {
  request.socket.unshift(Buffer.concat([withoutUpgrade(request), head]));
}
