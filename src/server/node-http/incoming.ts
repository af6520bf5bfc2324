import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { AllLimits } from "../../http/limits.js";
import type { ChunkSink, Client } from "../../http/request/incoming.js";
import { NodeIncoming } from "../../node/messages/incoming.js";
import type { Dispatcher, ServerRequest } from "../dispatcher.js";
import { clientOf, schemeOf } from "../proxies.js";
import { lingerWhileSending } from "../rejections.js";
import { bodyLengthOf } from "./request-head.js";
import type { NodeConnection } from "./responses.js";

/** An unread body up to this size is skipped, which is cheaper than a new connection. */
const MAX_SKIPPED_BYTES = 256 * 1024;
/** Some clients read the response only once they have sent everything. This much is discarded for them. */
const MAX_DISCARDED_BYTES = 64 * 1024 * 1024;

/** A request on typewell's own server, which knows its proxies and decides whether a connection is reused. */
export class ServerIncoming extends NodeIncoming implements ServerRequest {
  constructor(
    request: IncomingMessage,
    response: ServerResponse,
    readonly connection: NodeConnection,
    private readonly dispatcher: Dispatcher,
    isWebSocket: boolean,
    /** Whether the client waits for a 100 before it sends the body. */
    private readonly awaitsContinue: boolean,
  ) {
    super(request, response, isWebSocket, bodyLengthOf(request));
    if (this.length === 0 && !isWebSocket && !awaitsContinue) this.body = "read";
  }

  get socket(): Socket {
    return this.connection.socket;
  }

  get scheme(): "http" | "https" {
    return schemeOf(this, this.dispatcher.proxies);
  }

  get client(): Client | undefined {
    return clientOf(this, this.dispatcher.proxies);
  }

  get blocksConnection(): boolean {
    if (this.request.complete || this.body === "read") return false;
    const canSkip = this.body === "unread" && !this.awaitsContinue && this.response.shouldKeepAlive;
    return this.length > (canSkip ? MAX_SKIPPED_BYTES : 0);
  }

  closeAfterResponse(limits: AllLimits, isStreamed: boolean): void {
    const { request, response } = this;
    const { socket } = request;
    // Node calls this after the last response on a connection.
    socket.destroySoon = () => lingerWhileSending(socket, request, this.dispatcher);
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

  endResponse(body: string | Uint8Array | null): void {
    const { response } = this;
    // `end(body)` would add an empty chunk, and so take Node's slower path for several. This is worth 5% on small responses.
    if (body !== null) {
      response.cork();
      response.write(body, "latin1");
      response.uncork();
    }
    response.end();
  }

  onShutdown(interrupt: () => void): () => void {
    return this.dispatcher.onShutdown(interrupt);
  }

  override read(sink: ChunkSink, timeout: number): Promise<void> {
    const { response } = this;
    if (!this.awaitsContinue || this.body !== "unread" || response.headersSent || response.destroyed)
      return super.read(sink, timeout);
    // Written before its turn, a 100 can end up inside the response that it belongs to.
    if (response.socket === null)
      return new Promise((resolve) => {
        const onTurn = () => {
          response.off("close", onClose);
          resolve(this.read(sink, timeout));
        };
        const onClose = () => resolve(super.read(sink, timeout));
        response.once("socket", onTurn).once("close", onClose);
      });
    response.writeContinue();
    return super.read(sink, timeout);
  }
}
