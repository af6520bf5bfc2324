import { AsyncResource } from "node:async_hooks";
import type { Socket } from "node:net";
import type { Runtime } from "../app/runtime.js";
import { HttpError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import type { AllLimits } from "../http/limits.js";
import { type Incoming, SHUTTING_DOWN } from "../http/request/incoming.js";
import { isStream, Reply } from "../http/response/reply.js";
import { type StreamTarget, sendStream } from "../node/messages/send-stream.js";
import { type Connection, Connections } from "./connections.js";
import type { ServeOptions } from "./options.js";
import { TrustedProxies } from "./proxies.js";
import { addToBatch, canBatch } from "./response-batch.js";

/** The part of a `ServerResponse` that each transport offers. */
export interface ResponseWriter extends StreamTarget {
  shouldKeepAlive: boolean;
  writeHead(status: number, lines: string[]): void;
}

/** A request from one of the server's transports, with the way back to its client. */
export interface ServerRequest extends Incoming {
  readonly socket: Socket;
  readonly connection: Connection<unknown>;
  readonly response: ResponseWriter;
  /** Whether too much of the body is outstanding for the connection to be reused, or to be closed at once. */
  readonly blocksConnection: boolean;
  /** Makes the connection close after the response in such a way that a client which is still sending can read it. */
  closeAfterResponse(limits: AllLimits, isStreamed: boolean): void;
  /** Sends a body that is not a stream. A string holds bytes, one a character. */
  endResponse(body: string | Uint8Array | null): void;
}

const unavailable = (detail: string) => new HttpError(503, detail, { headers: { "retry-after": "1" } });

/** Carries requests from either transport to an app, and its replies back, under the server's limits. */
export class Dispatcher {
  readonly connections = new Connections();
  readonly proxies: TrustedProxies | undefined;
  /** Handlers that are waiting, and open streams and WebSockets. A synchronous request is over before it could count. */
  busy = 0;
  isClosing = false;
  private readonly shutdownListeners = new Set<() => void>();
  private readonly maxBusy: number;
  readonly logsAccess: boolean;
  private readonly keepAlive: string;

  constructor(
    readonly runtime: Runtime,
    readonly options: ServeOptions,
  ) {
    this.proxies = options.proxyHeaders === false ? undefined : new TrustedProxies(options.forwardedAllowIps);
    this.maxBusy = options.limitConcurrency ?? Infinity;
    this.logsAccess = options.accessLog ?? true;
    this.keepAlive = `timeout=${Math.floor(Math.min(runtime.limits.keepAliveTimeout, 2 ** 20))}`;
  }

  dispatch(incoming: ServerRequest): void {
    // Without a scope of its own, a value from `AsyncLocalStorage.enterWith` would stay for the connection's next request.
    new AsyncResource("typewell.request").runInAsyncScope(this.respond, this, incoming);
  }

  private respond(incoming: ServerRequest): void {
    const began = this.now();
    const exchange = this.runtime.open(incoming);
    const reply = this.handle(exchange, incoming);
    if (reply instanceof Reply) this.send(reply, incoming, exchange, began);
    else this.sendLater(reply, incoming, exchange, began);
  }

  /** The time, where the access log needs it. */
  now(): number {
    return this.logsAccess ? performance.now() : 0;
  }

  handle(exchange: Exchange, { response }: ServerRequest): Reply | Promise<Reply> {
    const { runtime } = this;
    if (this.busy >= this.maxBusy) {
      const detail = `The server is at its limit of ${this.maxBusy} requests at a time (limitConcurrency)`;
      return runtime.errors.respond(unavailable(detail), exchange);
    }
    // The response before a pipelined request may be the connection's last.
    if (this.isClosing && response.socket === null) return runtime.errors.respond(unavailable(SHUTTING_DOWN), exchange);
    return runtime.handle(exchange);
  }

  private sendLater(reply: Promise<Reply>, incoming: ServerRequest, exchange: Exchange, began: number): void {
    this.busy++;
    reply.then(
      (resolved) => {
        this.busy--;
        this.send(resolved, incoming, exchange, began);
      },
      (error) => {
        this.busy--;
        this.failRequest(error, incoming, exchange);
      },
    );
  }

  /** Writes a reply, and then lets the app finish the request. */
  send(reply: Reply, incoming: ServerRequest, exchange: Exchange, began: number): void {
    const { connection, response } = incoming;
    try {
      if (incoming.blocksConnection) {
        incoming.closeAfterResponse(exchange.limits, isStream(reply.body));
        reply.headers.set("connection", "close");
        response.shouldKeepAlive = false;
      } else if (this.isClosing && connection.responses.length < 2) response.shouldKeepAlive = false;
      const lines = reply.seal();
      if (response.shouldKeepAlive) lines.push("Keep-Alive", this.keepAlive);
      response.writeHead(reply.status, lines);
      this.logAccess(exchange, reply.status, began);
      const body = incoming.method === "HEAD" ? null : reply.body;
      if (isStream(body)) this.finishAfter(sendStream(body, reply, response, exchange), exchange);
      else if (!(body instanceof Uint8Array) && this.mayWait(incoming, exchange)) addToBatch(incoming, body);
      else {
        incoming.endResponse(body);
        // A response that waits for a slow reader takes memory, and so counts towards the limit.
        if (exchange.pending || (this.maxBusy < Infinity && connection.socket.writableLength > 0))
          this.finishAfter(closeOf(response), exchange);
      }
    } catch (error) {
      this.failRequest(error, incoming, exchange);
    }
  }

  /** Whether nothing depends on a response being written at once: no later one, no work after it, and no count. */
  private mayWait({ connection }: ServerRequest, exchange: Exchange): boolean {
    return canBatch && connection.responses.length === 1 && !exchange.pending && this.maxBusy === Infinity;
  }

  /** `sending` resolves to the error that interrupted the response, if any. */
  finishAfter(sending: Promise<unknown>, exchange: Exchange): void {
    this.busy++;
    const finish = (failure: unknown) => {
      this.busy--;
      this.runtime.finish(exchange, failure);
    };
    this.runtime.lifespan.track(sending.then(finish, finish));
  }

  failRequest(err: unknown, { socket }: ServerRequest, exchange: Exchange): void {
    socket.destroy();
    exchange.reportFailure(err, "handler", "The response could not be sent");
    this.runtime.finish(exchange, err);
  }

  /** The query is left out entirely: even a name in it may be a token. */
  logAccess({ incoming, logFields }: Exchange, status: number, began: number): void {
    if (!this.logsAccess) return;
    const { method, target, client } = incoming;
    const path = target.replace(/[?#].*/s, "");
    const ms = Math.round((performance.now() - began) * 100) / 100;
    this.runtime.log.info({ ...logFields, method, path, status, ms, client: client?.host }, "request");
  }

  /** Calls `interrupt` once this server or its app begins to shut down. Returns the function that unsubscribes it. */
  onShutdown(interrupt: () => void): () => void {
    const once = () => this.shutdownListeners.delete(once) && interrupt();
    this.shutdownListeners.add(once);
    const release = this.runtime.lifespan.onShutdown(once);
    if (this.isClosing) once();
    return () => {
      this.shutdownListeners.delete(once);
      release();
    };
  }

  beginClosing(): void {
    this.isClosing = true;
    for (const interrupt of this.shutdownListeners) interrupt();
  }
}

const closeOf = (response: ResponseWriter) =>
  new Promise<void>((resolve) => (response.destroyed ? resolve() : response.once("close", () => resolve())));
