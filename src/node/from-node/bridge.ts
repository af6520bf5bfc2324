import type { ClientRequest, IncomingMessage, Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { FetchIncoming } from "../../app/hosts/incoming.js";
import type { Exchange } from "../../http/exchange.js";
import { groupLines } from "../../http/headers.js";
import type { ChunkSink, Incoming } from "../../http/request/incoming.js";
import { http } from "../../platform/node-http.js";
import { MemorySocket } from "./memory-socket.js";

/** The handler whose turn it is. */
export interface Turn {
  /** Feeds the request's body to `sink`, once the handler begins to read. */
  feedBody(sink: ChunkSink): Promise<unknown>;
  onResponse(response: IncomingMessage): void;
  /** The body could not be read, the client has left, or the handler has closed the connection. */
  onFailure(error: unknown): void;
}

/** It never listens, and so has no timers. Each of its connections carries one request. */
let server: Server | undefined;
const arrivals = new WeakMap<object, (req: IncomingMessage, res: ServerResponse) => void>();

function connect(socket: MemorySocket): Promise<[IncomingMessage, ServerResponse]> {
  server ??= http.createServer((req, res) => arrivals.get(req.socket)?.(req, res));
  server.emit("connection", socket);
  return new Promise((resolve) => arrivals.set(socket, (req, res) => resolve([req, res])));
}

/** The client's headers. A body from `app.fetch` may have no length, and body parsers would take it for absent. */
function headerLinesOf(incoming: Incoming): string[] {
  const isUnframed = incoming instanceof FetchIncoming && incoming.request.body !== null && !hasBody(incoming);
  return [...incoming.headerLines(), ...(isUnframed ? ["transfer-encoding", "chunked"] : [])];
}

const hasBody = (incoming: Incoming) =>
  incoming.header("transfer-encoding") !== undefined || Number(incoming.header("content-length")) > 0;

/**
 * A real `req` and `res` of `node:http` for a request from any transport, on a connection in memory. Express replaces
 * their prototypes and middleware patches their methods, so imitations would not do.
 */
export class Bridge {
  turn: Turn | undefined;
  /** The headers that `res` had at the last `next()`. They belong on whatever response follows. */
  passedHeaders: string[] = [];
  isOver = false;
  /** What closed the connection early. */
  failure: unknown;
  /** The handler's response, as the other end reads it. */
  private response: IncomingMessage | undefined;

  private constructor(
    readonly req: IncomingMessage,
    readonly res: ServerResponse,
    private readonly sender: ClientRequest,
    private readonly serverEnd: MemorySocket,
  ) {}

  static async open(exchange: Exchange): Promise<Bridge> {
    const { incoming, signal } = exchange;
    const [clientEnd, serverEnd] = MemorySocket.pair();
    const { client, scheme } = incoming;
    Object.assign(serverEnd, { remoteAddress: client?.host, remotePort: client?.port });
    if (scheme === "https") Object.assign(serverEnd, { encrypted: true });
    const arriving = connect(serverEnd);
    // Only the framing is sent. The real head is put in its place, so that it is not parsed and limited a second time.
    const sender = http.request({
      method: incoming.method === "HEAD" ? "HEAD" : "POST",
      headers: { "transfer-encoding": "chunked" },
      maxHeaderSize: 2 ** 20,
      createConnection: () => clientEnd as unknown as Socket,
    });
    sender.maxHeadersCount = 0;
    sender.flushHeaders();
    const [req, res] = await arriving;
    const bridge = new Bridge(req, res, sender, serverEnd);
    bridge.copyHead(incoming);
    bridge.sendBodyOnDemand();
    sender.on("response", (response) => {
      // Whoever reads it sees its errors.
      bridge.response = response.on("error", () => {});
      bridge.turn?.onResponse(response);
    });
    sender.on("error", (cause) =>
      bridge.fail(new Error("The handler given to fromNode closed the connection without a response.", { cause })),
    );
    signal.addEventListener("abort", () => bridge.fail(signal.reason));
    exchange.afterResponse.addCleanup(() => bridge.close());
    return bridge;
  }

  private copyHead(incoming: Incoming): void {
    const { req, res } = this;
    const rawHeaders = headerLinesOf(incoming);
    const distinct = [...groupLines(rawHeaders)];
    const headers = distinct.map(([name, values]) => [name, incoming.header(name) ?? values.join(", ")]);
    Object.assign(req, {
      method: incoming.method,
      rawHeaders,
      headers: Object.fromEntries(headers),
      headersDistinct: Object.fromEntries(distinct),
    });
    // The transport adds its own.
    res.sendDate = false;
  }

  /** The body is left alone unless a handler reads it, so that an upload can still stream to its route. */
  private sendBodyOnDemand(): void {
    const { req, res, sender } = this;
    if (!req.headers["transfer-encoding"] && !Number(req.headers["content-length"])) return void sender.end();
    let isAsked = false;
    const write: ChunkSink = (chunk) => this.isOver || new Promise((written) => sender.write(chunk, written));
    const send = () => {
      // Node resumes an unread request once its response has ended.
      if (isAsked || res.writableEnded) return;
      isAsked = true;
      this.turn?.feedBody(write).then(
        () => sender.end(),
        (error) => this.fail(error),
      );
    };
    req.once("resume", send).on("newListener", (event) => (event === "readable" || event === "data") && send());
  }

  /** Ends `res` for a response that is sent by other means, and waits for what middleware does at its end. */
  end(): Promise<void> {
    const { res } = this;
    return new Promise((resolve) => (res.destroyed ? resolve() : res.once("close", resolve).end()));
  }

  /** From now on, what is written to `res` goes nowhere. */
  mute(): void {
    this.serverEnd.mute();
  }

  fail(error: unknown): void {
    if (this.isOver) return;
    this.failure = error;
    this.turn?.onFailure(error);
    this.response?.destroy(error as Error);
    this.close();
  }

  private close(): void {
    this.isOver = true;
    this.serverEnd.destroy();
    this.sender.destroy();
  }
}
