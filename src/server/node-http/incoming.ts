import type { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "../../http/errors.js";
import { bodyTimedOut, toDelay } from "../../http/limits.js";
import type { ChunkSink, Client, Incoming } from "../../http/request/incoming.js";
import { schemeIn, type TrustedProxies } from "../proxies.js";
import { linger } from "./connections.js";
import { closeEmpty } from "./empty-request.js";

/** What a request needs of its server. */
interface ServerState extends Pick<Incoming, "onShutdown"> {
  readonly proxies: TrustedProxies | undefined;
}

/** A proxy may send the whole URL as the target. */
function originForm(target: string): string {
  if (target[0] === "/") return target;
  const rest = target.replace(/^[a-z]+:\/\/[^/?]*/i, "");
  return rest === target || rest[0] === "/" ? rest : `/${rest}`;
}

const incompleteBody = () => new HttpError(400, "The body was cut short");

/** An unread body up to this size is skipped, which is cheaper than a new connection. */
const MAX_SKIPPED_BYTES = 256 * 1024;
/** Some clients read the response only once they have sent everything. So much is thrown away for their sake. */
const MAX_DISCARDED_BYTES = 16 * 1024 * 1024;

const RESOLVED = Promise.resolve();

/** A request of `node:http` as a transport's request. */
export class NodeIncoming implements Incoming {
  readonly method: string;
  readonly target: string;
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
    this.target = originForm(request.url as string);
    if (this.length === 0 && !isWebSocket && !awaitsContinue) {
      this.body = "read";
      closeEmpty(request);
    }
  }

  get scheme(): "http" | "https" {
    const forwarded = this.forwarded("x-forwarded-proto");
    return (forwarded && schemeIn(forwarded)) || ("encrypted" in this.request.socket ? "https" : "http");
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

  /** The declared length of the body, which for a chunked one may be anything. */
  private get length(): number {
    const { headers } = this.request;
    return headers["transfer-encoding"] === undefined ? Number(headers["content-length"] ?? 0) : Infinity;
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

  /** Whether too much of the body is outstanding for the connection to carry another request. */
  get blocksConnection(): boolean {
    if (this.request.complete || this.body === "read") return false;
    return this.length > (this.body === "unread" && !this.awaitsContinue ? MAX_SKIPPED_BYTES : 0);
  }

  /** Makes the connection close after the response in such a way that a client which is still sending can read it. */
  closeAfterResponse(): void {
    const { request, response } = this;
    const { socket } = request;
    // Node calls this after the last response on a connection.
    socket.destroySoon = () => linger(socket);
    // A stream may be fed by the body, so that is left alone until the response is out. Node would by then skip it
    // without limit, unless this listener comes first.
    response.prependOnceListener("finish", () => this.discard());
  }

  private discard(): void {
    const { request } = this;
    let size = 0;
    this.stopReading?.(incompleteBody());
    this.body = "dropped";
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_DISCARDED_BYTES) request.pause();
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
