import type { IncomingMessage, ServerResponse } from "node:http";
import type { AllLimits } from "../../http/limits.js";
import type { ChunkSink, Client, Incoming } from "../../http/request/incoming.js";
import { NodeIncoming } from "../../node/messages/incoming.js";
import { linger } from "../../node/messages/sockets.js";
import type { TrustedProxies } from "../proxies.js";
import { closeEmpty } from "./empty-request.js";
import { bodyLengthOf } from "./request-head.js";

/** What a request needs of its server. */
interface ServerState extends Pick<Incoming, "onShutdown"> {
  readonly proxies: TrustedProxies | undefined;
  readonly isClosing: boolean;
}

/** An unread body up to this size is skipped, which is cheaper than a new connection. */
const MAX_SKIPPED_BYTES = 256 * 1024;
/** Some clients read the response only once they have sent everything. This much is discarded for them. */
const MAX_DISCARDED_BYTES = 64 * 1024 * 1024;
const MAX_DISCARD_MS = 30_000;

/** A request on typewell's own server, which knows its proxies and decides whether a connection is reused. */
export class ServerIncoming extends NodeIncoming {
  constructor(
    request: IncomingMessage,
    response: ServerResponse,
    private readonly server: ServerState,
    isWebSocket: boolean,
    /** Whether the client waits for a 100 before it sends the body. */
    private readonly awaitsContinue: boolean,
  ) {
    super(request, response, isWebSocket, bodyLengthOf(request));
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
    this.dropBody();
    request.on("data", (chunk: Buffer) => {
      remaining -= chunk.length;
      if (remaining < 0) request.pause();
    });
  }

  onShutdown(interrupt: () => void): () => void {
    return this.server.onShutdown(interrupt);
  }

  override read(sink: ChunkSink, timeout: number): Promise<void> {
    if (this.awaitsContinue && this.body === "unread" && !this.response.headersSent) this.response.writeContinue();
    return super.read(sink, timeout);
  }
}
