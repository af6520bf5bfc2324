import type { UnderlyingSource } from "node:stream/web";
import { abortError, HttpError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { inCurrentContext } from "../../http/lifecycle/async-context.js";
import { bodyTimedOut, toDelay } from "../../http/limits.js";
import type { ChunkSink, Client, Incoming } from "../../http/request/incoming.js";
import { bytesOf, isStream, type Reply } from "../../http/response/reply.js";
import { isEventStream } from "../../http/response/server-sent-events.js";
import { type ByteStream, END } from "../../http/stream.js";
import type { Lifespan } from "../lifespan.js";
import type { Runtime } from "../runtime.js";
import { clientOf, currentWaitUntil, type HostArguments, waitUntilOf } from "./host-arguments.js";

/** A standard `Request` as a transport's request. */
export class FetchIncoming implements Incoming {
  readonly method: string;
  readonly target: string;
  readonly scheme: "http" | "https";
  /** Whether the response has ended. An abort after that is no disconnect. */
  isComplete = false;
  private readonly host: string;

  constructor(
    readonly request: Request,
    private readonly lifespan: Lifespan,
    readonly client: Client | undefined,
    readonly isWebSocket = false,
  ) {
    const { protocol, host, pathname, search } = new URL(request.url);
    this.method = request.method;
    this.target = pathname + search;
    this.scheme = protocol === "https:" ? "https" : "http";
    this.host = host;
  }

  header(name: string): string | undefined {
    return this.request.headers.get(name) ?? (name === "host" ? this.host : undefined);
  }

  headerLines(): string[] {
    const { headers } = this.request;
    return [...(headers.has("host") ? [] : ["host", this.host]), ...[...headers].flat()];
  }

  async read(sink: ChunkSink, timeout: number): Promise<void> {
    const reader = this.request.body?.getReader();
    if (!reader) return;
    const { signal } = this.request;
    const next = () =>
      new Promise<Uint8Array | undefined>((resolve, reject) => {
        const cutShort = (cause: unknown) => reject(new HttpError(400, "The body was cut short", { cause }));
        if (signal.aborted) return cutShort(signal.reason);
        const settle = (outcome: () => void) => {
          clearTimeout(timer);
          signal.removeEventListener("abort", abort);
          outcome();
        };
        const abort = () => settle(() => cutShort(signal.reason));
        const timer = setTimeout(settle, toDelay(timeout), () => reject(bodyTimedOut(timeout)));
        signal.addEventListener("abort", abort);
        reader.read().then(
          (result) => settle(() => resolve(result.value)),
          (error) => settle(() => cutShort(error)),
        );
      });
    for (let chunk = await next(); chunk; chunk = await next()) await sink(chunk);
  }

  onDisconnect(listener: () => void): void {
    const check = () => this.isComplete || listener();
    if (this.request.signal.aborted) check();
    else this.request.signal.addEventListener("abort", check, { once: true });
  }

  onShutdown(interrupt: () => void): () => void {
    return this.lifespan.onShutdown(interrupt);
  }
}

const CLOSING = "The app is closing";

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

export function toResponse(reply: Reply, exchange: Exchange, runtime: Runtime, incoming: FetchIncoming): Response {
  const lines = reply.seal();
  const init = {
    status: reply.status,
    headers: lines.flatMap((name, at): [string, string][] => (at % 2 ? [] : [[name, lines[at + 1] as string]])),
    // Workers would compress a body again, to match its Content-Encoding. Other hosts ignore this.
    encodeBody: "manual",
  };
  const body = exchange.incoming.method === "HEAD" ? null : reply.body;
  if (isStream(body)) return new Response(toReadable(body, reply, exchange, runtime, incoming), init);
  incoming.isComplete = !incoming.request.signal.aborted;
  // The caller gets its response first, as a client would.
  if (exchange.pending)
    runtime.lifespan.track(new Promise((later) => setTimeout(later)).then(() => runtime.finish(exchange)));
  return new Response(body === null ? null : bytesOf(body), init);
}

/** `app.fetch`. `host` is what came after the request. */
export async function handleHostFetch(runtime: Runtime, request: Request, host: HostArguments): Promise<Response> {
  const incoming = new FetchIncoming(request, runtime.lifespan, clientOf(request, host));
  const waitUntil = waitUntilOf(host);
  if (!waitUntil) return handleFetch(runtime, incoming);
  const responding = currentWaitUntil.run(waitUntil, handleFetch, runtime, incoming);
  // Other requests may wait for the start that this one began, so it must go on if the client leaves.
  waitUntil(responding.catch(() => {}));
  return responding;
}

/** Handles a standard `Request`, having started the app if need be. */
export async function handleFetch(runtime: Runtime, incoming: FetchIncoming): Promise<Response> {
  const { lifespan } = runtime;
  await lifespan.start();
  const exchange = runtime.open(incoming);
  const abortRequest = () => exchange.abort(CLOSING);
  lifespan.abortCallbacks.add(abortRequest);
  // App-scoped dependencies may be closed already.
  const reply =
    lifespan.state === "closing"
      ? runtime.errors.respond(new HttpError(503, CLOSING), exchange)
      : runtime.handle(exchange);
  const responding = Promise.resolve(reply).then((made) => {
    lifespan.abortCallbacks.delete(abortRequest);
    return toResponse(made, exchange, runtime, incoming);
  });
  lifespan.trackRequest(responding.catch((error) => runtime.finish(exchange, error)));
  return responding;
}
