import type { ServerResponse } from "node:http";
import { abortError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import type { Reply } from "../http/reply.js";
import { type ByteStream, END } from "../http/stream.js";

/** What a stream needs of its transport. */
interface Shutdown {
  onShutdown(interrupt: () => void): () => void;
}

/** At a shutdown, a stream of unknown length has this long to show that it is not endless. */
const PATIENCE_MS = 3000;
/** How long the end of an event stream may wait for a client that does not read. */
const FAREWELL_MS = 1000;

const CLOSING = "The server is shutting down";

/** Copies a stream to the client at the client's pace. It resolves to what broke it off, if anything did. */
export function pump(
  body: ByteStream,
  { headers }: Reply,
  response: ServerResponse,
  exchange: Exchange,
  transport: Shutdown,
): Promise<unknown> {
  return new Promise((resolve) => {
    let failure: unknown;
    let timer: NodeJS.Timeout | undefined;
    const stop = (why: string) => {
      if (failure !== undefined || response.writableEnded) return;
      failure = abortError(why);
      exchange.abort(why);
    };
    if (response.destroyed) {
      stop("The client left");
      return resolve(failure);
    }

    function interrupt(): void {
      if (headers.has("content-length")) return;
      // A browser reconnects to an event stream. Any other must not look whole, so it gets no last chunk.
      const isEvents = headers.get("content-type")?.startsWith("text/event-stream");
      const cut = () => {
        stop(CLOSING);
        response.req.socket.destroy();
      };
      const patience = Math.min(isEvents ? FAREWELL_MS : PATIENCE_MS, exchange.site.limits.shutdownTimeout * 500);
      timer = setTimeout(cut, patience);
      if (!isEvents) return;
      stop(CLOSING);
      response.end();
    }

    async function copy(): Promise<void> {
      while (failure === undefined) {
        const chunk = await body.read();
        if (failure !== undefined) return;
        if (chunk === END) return void response.end();
        if (response.write(chunk)) continue;
        // For a fast client, "drain" comes in the same turn of the event loop, and no other request would get one.
        await new Promise((drained) => response.once("drain", () => setImmediate(drained)));
      }
    }

    response.strictContentLength = true;
    response.flushHeaders();
    const release = transport.onShutdown(interrupt);
    response.once("close", () => {
      clearTimeout(timer);
      release();
      stop("The client left");
      resolve(failure);
    });
    copy().catch((err) => {
      if (!exchange.isEchoOfAbort(err)) exchange.log.error({ err }, "A stream broke off");
      if (failure !== undefined) return;
      failure = err ?? new Error("The stream broke off");
      // Without the last chunk, the client can tell that the answer is not whole.
      if (response.socket) response.socket.destroySoon();
      else response.destroy();
    });
  });
}
