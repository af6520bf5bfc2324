import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import type { AllLimits } from "../http/limits.js";
import { PROBLEM_TYPE } from "../http/response/problem.js";
import { phraseOf } from "../http/status.js";
import { linger } from "../node/messages/sockets.js";
import type { Dispatcher } from "./dispatcher.js";

/** The status and the detail of a response to a request that never reaches the app. */
export type Rejection = readonly [status: number, detail: string];

export const CUT_SHORT: Rejection = [400, "The request was cut short"];

export const headersTimedOut = ({ headersTimeout }: AllLimits): Rejection => [
  408,
  `The headers took longer than the limit of ${headersTimeout} seconds (headersTimeout)`,
];

const MAX_DISCARD_MS = 30_000;

/** Closes a connection so that a client which reads only once it has sent all of `body` still gets its response. */
export function lingerWhileSending(socket: Socket, body: Readable, dispatcher: Dispatcher): void {
  const timer = linger(socket);
  const deadline = performance.now() + MAX_DISCARD_MS;
  body.on("data", () => performance.now() < deadline && !dispatcher.isClosing && timer?.refresh());
}

/** Writes an error response straight to the socket, and closes it. */
export function sendRejection([status, detail]: Rejection, socket: Socket, dispatcher: Dispatcher): void {
  if (dispatcher.logsAccess) dispatcher.runtime.log.info({ status, detail, client: socket.remoteAddress }, "refused");
  const title = phraseOf(status);
  const isProblem = dispatcher.runtime.options.errors === "problem";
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
