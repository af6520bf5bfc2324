import type { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "../../http/errors.js";
import { type AllLimits, bodyTimedOut, toDelay } from "../../http/limits.js";
import type { ChunkSink, Client, Incoming } from "../../http/request/incoming.js";
import type { TrustedProxies } from "../proxies.js";
import { linger } from "./connections.js";
import { closeEmpty } from "./empty-request.js";
import { bodyLengthOf, toOriginForm } from "./request-head.js";

/** What a request needs of its server. */
interface ServerState extends Pick<Incoming, "onShutdown"> {
  readonly proxies: TrustedProxies | undefined;
  readonly isClosing: boolean;
}

const incompleteBody = () => new HttpError(400, "The body was cut short");

/** An unread body up to this size is skipped, which is cheaper than a new connection. */
const MAX_SKIPPED_BYTES = 256 * 1024;
/** Some clients read the response only once they have sent everything. This much is discarded for them. */
const MAX_DISCARDED_BYTES = 64 * 1024 * 1024;
const MAX_DISCARD_MS = 30_000;

const RESOLVED = Promise.resolve();

/** A request of `node:http` as a transport's request. */
export class NodeIncoming implements Incoming {
  readonly method: string;
  readonly target: string;
  private readonly length: number;
  private body: "unread" | "begun" | "read" | "dropped" = "unread";
  /** Aborts the read in progress. */
  private stopReading: ((error: unknown) => void) | undefined = undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    private readonly server: ServerState,
    readonly isWebSocket: boolean,
    /** Whether the client waits for a 100 before it sends the body. */
    private readonly awaitsContinue: boolean,
  ) {
    this.method = request.method as string;
    this.target = toOriginForm(request);
    this.length = bodyLengthOf(request);
    if (this.length === 0 && !isWebSocket && !awaitsContinue) {
      this.body = "read";
      closeEmpty(request);
    }
  }

  get scheme(): "http" | "https" {
    const forwarded = this.forwarded("x-forwarded-proto");
    const scheme = forwarded && this.server.proxies?.schemeIn(forwarded, this.header("x-forwarded-for"));
    return scheme || ("encrypted" in this.request.socket ? "https" : "http");
  }

  get client(): Client | undefined {
    const forwarded = this.forwarded("x-forwarded-for");
    const { remoteAddress: host, remotePort: port = 0 } = this.request.socket;
    return (forwarded && this.server.proxies?.clientIn(forwarded)) || (host === undefined ? undefined : { host, port });
  }

  private forwarded(name: string): string | undefined {
    const value = this.header(name);
    if (value === undefined) return undefined;
    // A TCP connection that was reset has no address either, and must not pass for a Unix socket.
    const { socket } = this.request;
    const peer = socket.remoteAddress ?? (socket.destroyed || socket.localPort ? undefined : "unix");
    return peer && this.server.proxies?.trusts(peer) ? value : undefined;
  }

  header(name: string): string | undefined {
    const value = this.request.headers[name];
    return typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : undefined;
  }

  headerLines(): string[] {
    return this.request.rawHeaders;
  }

  read(sink: ChunkSink, timeout: number): Promise<void> {
    if (this.body === "read") return RESOLVED;
    if (this.body === "dropped") return Promise.reject(incompleteBody());
    this.body = "begun";
    if (this.awaitsContinue && !this.response.headersSent) this.response.writeContinue();
    // Node announces a request before it parses the body that came in the same packet.
    return RESOLVED.then(() => this.readBuffered(sink, timeout));
  }

  private readBuffered(sink: ChunkSink, timeout: number): Promise<void> | undefined {
    const { request } = this;
    if (request.destroyed || this.body === "dropped") throw incompleteBody();
    if (request.readableLength !== this.length) return this.readStreaming(sink, timeout);
    const whole: Buffer | null = request.read();
    this.body = "read";
    request.resume();
    const result = whole && sink(whole);
    return result instanceof Promise ? result : undefined;
  }

  private readStreaming(sink: ChunkSink, timeout: number): Promise<void> {
    const { request } = this;
    return new Promise((resolve, reject) => {
      let pendingWrite: Promise<unknown> | undefined;
      // Time spent waiting for the sink is not the client's silence.
      const timer = setTimeout(() => (pendingWrite ? timer.refresh() : fail(bodyTimedOut(timeout))), toDelay(timeout));
      const fail = (error: unknown) => {
        clearTimeout(timer);
        if (this.stopReading) request.off("data", onData).pause();
        this.stopReading = undefined;
        reject(error);
      };
      const resume = () => {
        pendingWrite = undefined;
        if (!this.stopReading) return;
        timer.refresh();
        request.resume();
      };
      const onData = (chunk: Buffer) => {
        try {
          const result = sink(chunk);
          timer.refresh();
          if (!(result instanceof Promise)) return;
          request.pause();
          pendingWrite = result.then(resume, fail);
        } catch (error) {
          fail(error);
        }
      };
      this.stopReading = fail;
      request.on("data", onData);
      request.on("error", () => fail(incompleteBody()));
      request.on("end", () => {
        clearTimeout(timer);
        this.body = "read";
        this.stopReading = undefined;
        if (pendingWrite) pendingWrite.then(() => resolve());
        else resolve();
      });
    });
  }

  /** Whether too much of the body is outstanding for the connection to be reused, or to be closed at once. */
  get blocksConnection(): boolean {
    if (this.request.complete || this.body === "read") return false;
    const canSkip = this.body === "unread" && !this.awaitsContinue && this.response.shouldKeepAlive;
    return this.length > (canSkip ? MAX_SKIPPED_BYTES : 0);
  }

  /** Makes the connection close after the response in such a way that a client which is still sending can read it. */
  closeAfterResponse(limits: AllLimits, isStreamed: boolean): void {
    const { request, response } = this;
    const { socket } = request;
    // Node calls this after the last response on a connection.
    socket.destroySoon = () => {
      const timer = linger(socket);
      const deadline = performance.now() + MAX_DISCARD_MS;
      request.on("data", () => performance.now() < deadline && !this.server.isClosing && timer?.refresh());
    };
    // A stream may be fed by the body, so that is left alone until the response is out. Node would by then skip it
    // without limit, unless this listener comes first.
    if (isStreamed) response.prependOnceListener("finish", () => this.discard(limits));
    else this.discard(limits);
  }

  private discard({ bodySize, multipartSize }: AllLimits): void {
    const { request, length } = this;
    const limit = /^multipart\//i.test(this.header("content-type") ?? "") ? multipartSize : bodySize;
    // A body that the route would have accepted costs no more to discard than to read.
    let remaining = Math.max(MAX_DISCARDED_BYTES, length <= limit ? length : 0);
    this.stopReading?.(incompleteBody());
    this.body = "dropped";
    request.on("data", (chunk: Buffer) => {
      remaining -= chunk.length;
      if (remaining < 0) request.pause();
    });
    request.resume();
  }

  onDisconnect(listener: () => void): void {
    const { response } = this;
    const check = () => response.writableFinished || listener();
    if (response.destroyed) check();
    else response.once("close", check);
  }

  onShutdown(interrupt: () => void): () => void {
    return this.server.onShutdown(interrupt);
  }
}
