import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { abortError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { toDelay } from "../../http/limits.js";
import { SHUTTING_DOWN } from "../../http/request/incoming.js";
import type { Reply } from "../../http/response/reply.js";
import { isEventStream } from "../../http/response/server-sent-events.js";
import { type ByteStream, END, streamGraceSeconds } from "../../http/stream.js";

/** What a stream needs of a `ServerResponse`. The server's fast transport offers the same. */
export interface StreamTarget {
  /** Null while it waits behind the response to an earlier request. */
  readonly socket: Socket | null;
  readonly req?: { readonly httpVersion: string };
  readonly destroyed: boolean;
  readonly writableEnded: boolean;
  write(chunk: Uint8Array): boolean;
  write(chunk: string, encoding: "latin1"): boolean;
  end(): void;
  destroy(): void;
  once(event: "close" | "drain", listener: () => void): void;
}

/** How long the end of an event stream may wait for a client that does not read. */
const EVENT_STREAM_END_SECONDS = 1;

/** The socket of `serverless-http` cannot close. It fails its invocation at an error, and would otherwise wait for ever. */
function abortMock(response: ServerResponse): void {
  if (response.listenerCount("error") > 0) response.emit("error", new Error("The response was interrupted"));
  response.destroy().emit("close");
}

/** Ends a connection so that the client can tell that its response is incomplete. */
export function abortConnection(response: StreamTarget, close: "destroy" | "destroySoon"): void {
  const { socket } = response;
  if (socket && !socket.destroySoon) return void abortMock(response as ServerResponse);
  // To HTTP/1.0, which has no chunks, a plain close is how a response ends. Only bare TCP can be reset.
  const needsReset = response.req?.httpVersion === "1.0" && socket?.remotePort && !("encrypted" in socket);
  if (needsReset) socket.resetAndDestroy();
  else if (socket) socket[close]();
  else response.destroy();
}

/** Copies a stream to the client at the client's pace. It resolves to the error that interrupted it, if any. */
export function sendStream(
  body: ByteStream,
  { headers, isFile, hadLength }: Reply,
  response: StreamTarget,
  exchange: Exchange,
): Promise<unknown> {
  return new Promise((resolve) => {
    let failure: unknown;
    let timer: NodeJS.Timeout | undefined;
    const stop = (reason: string) => {
      if (failure !== undefined || response.writableEnded) return;
      failure = abortError(reason);
      exchange.abort(reason);
    };
    if (response.destroyed) {
      stop("The client left");
      return resolve(failure);
    }

    function interrupt(): void {
      if (isFile || hadLength || headers.has("content-length")) return;
      // A browser reconnects to an event stream. Any other must not look complete, so it gets no last chunk.
      const isEvents = isEventStream(headers);
      const abort = () => {
        stop(SHUTTING_DOWN);
        if (!isEvents) exchange.log.warn("A stream had not ended, and was cut off at shutdown");
        abortConnection(response, "destroy");
      };
      const graceSeconds = streamGraceSeconds(exchange.app.limits.shutdownTimeout);
      timer = setTimeout(abort, toDelay(isEvents ? Math.min(EVENT_STREAM_END_SECONDS, graceSeconds) : graceSeconds));
      if (!isEvents) return;
      stop(SHUTTING_DOWN);
      response.end();
    }

    async function copy(): Promise<void> {
      // Express's `compression` adds this method, and holds events back until it is called.
      const flush = isEventStream(headers) ? (response as { flush?(): void }).flush : undefined;
      const declared = headers.get("content-length");
      let size = 0;
      while (failure === undefined) {
        const chunk = await body.read();
        if (failure !== undefined) return;
        if (chunk !== END) size += chunk.length;
        // Bytes past the length would be read as the next response. Node's `strictContentLength` lets them pass a 0.
        if (declared !== null && !(chunk === END ? size === Number(declared) : size <= Number(declared)))
          throw new Error(`The stream gave ${size} bytes, but its content-length header says ${declared}.`);
        if (chunk === END) return void response.end();
        const hasRoom = response.write(chunk);
        flush?.call(response);
        if (hasRoom) continue;
        // For a fast client, "drain" comes in the same turn of the event loop, and no other request would get one.
        await new Promise<void>((drained) => response.once("drain", () => setImmediate(drained)));
      }
    }

    // This sends the headers. `flushHeaders` would write their Latin-1 values as UTF-8.
    response.write("", "latin1");
    const release = exchange.incoming.onShutdown(interrupt);
    response.once("close", () => {
      clearTimeout(timer);
      release();
      stop("The client left");
      resolve(failure);
    });
    copy().catch((err) => {
      exchange.reportFailure(err, "stream", "A stream broke off");
      if (failure !== undefined) return;
      failure = err ?? new Error("The stream broke off");
      abortConnection(response, "destroySoon");
    });
  });
}
