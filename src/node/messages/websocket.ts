import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { type WebSocket, WebSocketServer } from "ws";
import { abortError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { toDelay } from "../../http/limits.js";
import { type RawSocket, SHUTTING_DOWN } from "../../http/request/incoming.js";
import type { Reply } from "../../http/response/reply.js";

/** How long a peer has to acknowledge a close frame. */
const CLOSE_TIMEOUT_MS = 2000;

const HANDSHAKE_HEADER = /^(connection|upgrade|content-length|transfer-encoding|sec-websocket-.*)$/;

/** Sends the 101. Returns undefined if the client has disconnected, or `ws` has rejected the handshake with a 400. */
function accept(reply: Reply, request: IncomingMessage, head: Buffer, messageSize: number): WebSocket | undefined {
  const chosen = reply.headers.get("sec-websocket-protocol");
  const options = {
    noServer: true,
    clientTracking: false,
    // `ws` reads this as a 32-bit integer, and 0 as no limit.
    maxPayload: Math.max(1, Math.min(messageSize, 2 ** 31 - 1)),
    closeTimeout: CLOSE_TIMEOUT_MS,
    handleProtocols: (offered: Set<string>) => (chosen !== null && offered.has(chosen) ? chosen : false),
  };
  const server = new WebSocketServer(options);
  server.on("headers", (lines) => {
    for (const [name, value] of reply.headers) if (!HANDSHAKE_HEADER.test(name)) lines.push(`${name}: ${value}`);
  });
  let accepted: WebSocket | undefined;
  server.handleUpgrade(request, request.socket, head, (webSocket) => {
    accepted = webSocket;
  });
  return accepted;
}

/** Pings a silent peer, and drops one that stays silent: its machine may be gone without closing the connection. */
function startHeartbeat(webSocket: WebSocket, socket: Socket, seconds: number): void {
  let bytesRead = socket.bytesRead;
  let isPinged = false;
  const timer = setInterval(() => {
    // While the handler is behind, nothing is read, and a pong would go unnoticed.
    const isSilent = socket.bytesRead === bytesRead && !webSocket.isPaused;
    bytesRead = socket.bytesRead;
    if (isSilent && isPinged) webSocket.terminate();
    // Writing is then the only way to learn that the peer has gone.
    else if (isSilent || webSocket.isPaused) webSocket.ping();
    isPinged = isSilent;
  }, toDelay(seconds));
  webSocket.once("close", () => clearInterval(timer));
}

function asRaw(webSocket: WebSocket): RawSocket {
  // After a protocol error, `ws` sends the right code but reads no more, and so reports 1006.
  let errorCloseCode: number | undefined;
  webSocket.on("error", ({ code }: NodeJS.ErrnoException) => {
    errorCloseCode = code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH" ? 1009 : code === "WS_ERR_INVALID_UTF8" ? 1007 : 1002;
  });
  const closed = new Promise<void>((resolve) => webSocket.once("close", () => resolve()));
  return {
    listen(onMessage, onClose) {
      webSocket.on("message", (data: Buffer, isBinary) => onMessage(isBinary ? data : data.toString()));
      webSocket.once("close", (code, reason) => onClose(errorCloseCode ?? code, reason.toString()));
    },
    // A handler that sends in a loop must let the event loop turn, and must not spin on a socket that is closing.
    send: (data) =>
      new Promise((resolve) => webSocket.send(data, (error) => (error ? resolve(closed) : setImmediate(resolve)))),
    close: (code, reason) => webSocket.close(code, reason),
    pause: () => webSocket.readyState === webSocket.OPEN && webSocket.pause(),
    resume: () => webSocket.resume(),
  };
}

interface WebSocketOptions {
  /** The seconds of silence before a ping. With 0, never. */
  readonly pingInterval?: number | undefined;
  /** Gets the status of the handshake's response. */
  readonly onHandshake?: (status: number) => void;
}

/** Accepts a WebSocket and runs its handler. It resolves to what kept the handler from running, if anything did. */
export async function serveWebSocket(
  reply: Reply,
  request: IncomingMessage,
  head: Buffer,
  exchange: Exchange,
  { pingInterval = 20, onHandshake }: WebSocketOptions = {},
): Promise<unknown> {
  const webSocket = accept(reply, request, head, exchange.limits.wsMessageSize);
  onHandshake?.(webSocket ? 101 : 400);
  if (!webSocket) {
    exchange.abort("The handshake failed");
    return abortError("The handshake failed");
  }
  if (pingInterval > 0) startHeartbeat(webSocket, request.socket, pingInterval);
  const running = reply.runWebSocket?.(asRaw(webSocket));
  const release = exchange.incoming.onShutdown(() => {
    webSocket.resume();
    webSocket.close(1001, SHUTTING_DOWN);
  });
  await running;
  release();
  return undefined;
}
