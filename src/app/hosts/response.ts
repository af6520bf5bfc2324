import type { UnderlyingSource } from "node:stream/web";
import { abortError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { inCurrentContext } from "../../http/lifecycle/async-context.js";
import { bytesOf, isStream, type Reply } from "../../http/response/reply.js";
import { isEventStream } from "../../http/response/server-sent-events.js";
import { type ByteStream, END } from "../../http/stream.js";
import type { Runtime } from "../runtime.js";
import { currentWaitUntil } from "./host-arguments.js";
import type { FetchIncoming } from "./incoming.js";

export const CLOSING = "The app is closing";

const wrongLength = (declared: number, sent: string) =>
  new Error(`The response has a Content-Length of ${declared}, but its stream has ${sent} bytes.`);

/** The function to call when a stream ends. A host with `waitUntil` is kept waiting, even if the client leaves first. */
function finisherOf(exchange: Exchange, runtime: Runtime): (failure: unknown) => void {
  const waitUntil = currentWaitUntil.getStore();
  if (!waitUntil) return (failure) => runtime.finish(exchange, failure);
  let release = () => {};
  waitUntil(new Promise<void>((resolve) => (release = resolve)));
  // The host reads the stream from outside the request's context.
  return inCurrentContext((failure) => {
    runtime.finish(exchange, failure);
    release();
  });
}

function toReadable(
  body: ByteStream,
  { headers }: Reply,
  exchange: Exchange,
  runtime: Runtime,
  incoming: FetchIncoming,
) {
  const { shutdownListeners } = runtime.lifespan;
  const { signal } = incoming.request;
  const isEvents = isEventStream(headers);
  const declared = Number(headers.get("content-length") ?? Number.NaN);
  let sent = 0;
  let isOver = false;
  let interrupt = () => {};
  const finish = finisherOf(exchange, runtime);
  const end = (failure?: unknown) => {
    if (isOver) return false;
    isOver = true;
    shutdownListeners.delete(interrupt);
    finish(failure);
    return true;
  };
  const abort = (why: string) => {
    if (!isOver) exchange.abort(why);
    return end(abortError(why));
  };
  const source: UnderlyingSource<Uint8Array> = {
    start(controller) {
      // A browser reconnects to an event stream. Any other stream must not look complete.
      interrupt = () => abort(CLOSING) && (isEvents ? controller.close() : controller.error(abortError(CLOSING)));
      shutdownListeners.add(interrupt);
      const leave = () => abort("The client left") && controller.error(signal.reason);
      if (signal.aborted) leave();
      else signal.addEventListener("abort", leave, { once: true });
    },
    async pull(controller) {
      try {
        const chunk = await body.read();
        if (isOver) return;
        if (chunk !== END) {
          sent += chunk.length;
          if (sent > declared) throw wrongLength(declared, "more");
          return controller.enqueue(chunk);
        }
        if (sent < declared) throw wrongLength(declared, `${sent}`);
        incoming.isComplete = true;
        end();
        controller.close();
      } catch (err) {
        exchange.reportFailure(err, "stream", "A stream broke off");
        if (end(err)) controller.error(new Error("The stream broke off"));
      }
    },
    cancel: () => void abort("The client left"),
  };
  // With no queue, nothing is read before the consumer asks.
  return new ReadableStream(source, { highWaterMark: 0 });
}

/** A reply as a standard `Response`. The request is finished once its body has been handed on. */
export function toResponse(reply: Reply, exchange: Exchange, runtime: Runtime, incoming: FetchIncoming): Response {
  const lines = reply.seal();
  const headers: [string, string][] = [];
  for (let at = 0; at < lines.length; at += 2) headers.push([lines[at] as string, lines[at + 1] as string]);
  const init = {
    status: reply.status,
    headers,
    // Workers would compress a body again, to match its Content-Encoding. Other hosts ignore this.
    encodeBody: "manual",
  };
  const body = exchange.incoming.method === "HEAD" ? null : reply.body;
  if (isStream(body)) return new Response(toReadable(body, reply, exchange, runtime, incoming), init);
  // A host makes the signal when it is first read, and only work after the response could still ask for it.
  incoming.isComplete = !(exchange.pending && incoming.request.signal.aborted);
  // The caller gets its response first, as a client would.
  if (exchange.pending)
    runtime.lifespan.track(new Promise((later) => setTimeout(later)).then(() => runtime.finish(exchange)));
  return new Response(body === null ? null : bytesOf(body), init);
}
