import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { AllLimits } from "../../http/limits.js";
import type { Dispatcher } from "../dispatcher.js";
import { CUT_SHORT, headersTimedOut, type Rejection, sendRejection } from "../rejections.js";
import { flushBatch } from "../response-batch.js";
import { rejectionOfHead } from "./request-head.js";
import { connectionOf } from "./responses.js";

interface ParserError extends NodeJS.ErrnoException {
  reason?: string;
}

function rejectionFor({ code, reason }: ParserError, limits: AllLimits): Rejection | undefined {
  if (code === "HPE_HEADER_OVERFLOW")
    return [431, `The request line and headers are over the limit of ${limits.headerSize} bytes (headerSize)`];
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") return headersTimedOut(limits);
  if (code === "HPE_CHUNK_EXTENSIONS_OVERFLOW") return [413, "A chunk's extensions are over the limit of 16384 bytes"];
  if (code === "HPE_INVALID_EOF_STATE") return CUT_SHORT;
  return code?.startsWith("HPE_") ? [400, `The request is not valid HTTP: ${reason ?? code}`] : undefined;
}

/** Connections with a rejection that waits for the responses before it. */
const waiting = new WeakMap<Socket, Rejection>();

/** Responds to input that never became a request, because it was malformed, too large or too slow. */
export function handleClientError(error: ParserError, socket: Socket, dispatcher: Dispatcher): void {
  flushBatch();
  const rejection = rejectionFor(error, dispatcher.runtime.limits);
  // The parser reports its error again for each further packet.
  if (rejection && (socket.writableEnded || waiting.has(socket))) return;
  const { responses } = connectionOf(socket, dispatcher);
  const [current] = responses;
  const last = responses.at(-1);
  // The client has closed its side, and may be gone. As when it does so between requests, nothing more is sent.
  if (rejection === CUT_SHORT && current?.req.complete) return void socket.end();
  // The error is in a pipelined request's body. As when it comes alone, a response that begins later is not sent.
  if (rejection && last && last !== current && !last.req.complete && !last.headersSent) {
    waiting.set(socket, rejection);
    last.once("socket", () => socket.writable && sendRejection(rejection, socket, dispatcher));
    return;
  }
  // The error is in a pipelined request. Sent now, it would be read as the response to an earlier one.
  if (rejection && current?.req.complete) {
    waiting.set(socket, rejection);
    current.once("close", () => waiting.delete(socket) && handleClientError(error, socket, dispatcher));
    return;
  }
  if (!rejection || !socket.writable || current?.headersSent) return void socket.destroy();
  sendRejection(rejection, socket, dispatcher);
}

/** Whether a request may go on to the app. If its head is invalid, it is rejected and the connection is closed. */
export function admit(request: IncomingMessage, response: ServerResponse, dispatcher: Dispatcher): boolean {
  const { socket } = request;
  const isQueued = response.socket === null;
  if (socket.writableEnded) return false;
  // Behind a rejection that waits, or as the rest of a head that was late, it gets no response of its own.
  const rejection = (isQueued && waiting.get(socket)) || rejectionOfHead(request);
  if (!rejection) return true;
  const reject = () => {
    request.resume();
    if (socket.writable) sendRejection(rejection, socket, dispatcher);
  };
  waiting.set(socket, rejection);
  if (isQueued) response.once("socket", reject);
  else reject();
  return false;
}
