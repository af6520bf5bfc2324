import type { Socket } from "node:net";
import type { AllLimits } from "../../http/limits.js";
import { phraseOf } from "../../http/status.js";
import { PROBLEM_TYPE } from "../../openapi/errors.js";
import { linger, responseOn } from "./connections.js";
import type { Transport } from "./transport.js";

interface ParserError extends NodeJS.ErrnoException {
  reason?: string;
}

function rejectionFor({ code, reason }: ParserError, limits: AllLimits): [number, string] | undefined {
  if (code === "HPE_HEADER_OVERFLOW")
    return [431, `The request line and headers are over the limit of ${limits.headerSize} bytes (headerSize)`];
  if (code === "ERR_HTTP_REQUEST_TIMEOUT")
    return [408, `The headers took longer than the limit of ${limits.headersTimeout} seconds (headersTimeout)`];
  if (code === "HPE_CHUNK_EXTENSIONS_OVERFLOW") return [413, "A chunk's extensions are over the limit of 16384 bytes"];
  if (code === "HPE_INVALID_EOF_STATE") return [400, "The request was cut short"];
  return code?.startsWith("HPE_") ? [400, `The request is not valid HTTP: ${reason ?? code}`] : undefined;
}

const waiting = new WeakSet<Socket>();

/** Responds to input that never became a request, because it was malformed, too large or too slow. */
export function handleClientError(error: ParserError, socket: Socket, transport: Transport): void {
  const { limits, options } = transport.runtime;
  const rejection = rejectionFor(error, limits);
  // The parser reports its error again for each further packet.
  if (rejection && (socket.writableEnded || waiting.has(socket))) return;
  const current = responseOn(socket);
  // The error is in a pipelined request. Sent now, it would be read as the response to an earlier one.
  if (rejection && current?.req.complete) {
    waiting.add(socket);
    current.once("close", () => waiting.delete(socket) && handleClientError(error, socket, transport));
    return;
  }
  if (!rejection || !socket.writable || current?.headersSent) return void socket.destroy();
  const [status, detail] = rejection;
  if (transport.logsAccess) transport.runtime.log.info({ status, detail, client: socket.remoteAddress }, "refused");
  const title = phraseOf(status);
  const isProblem = options.errors === "problem";
  const body = JSON.stringify(isProblem ? { type: "about:blank", title, detail, status } : { detail });
  const head = [
    `HTTP/1.1 ${status} ${title}`,
    `content-type: ${isProblem ? PROBLEM_TYPE : "application/json"}`,
    `content-length: ${Buffer.byteLength(body)}`,
    "connection: close",
  ];
  socket.write(`${head.join("\r\n")}\r\n\r\n${body}`);
  linger(socket);
}
