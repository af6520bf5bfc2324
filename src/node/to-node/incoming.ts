import type { IncomingMessage, ServerResponse } from "node:http";
import type { Lifespan } from "../../app/lifespan.js";
import { groupLines } from "../../http/headers.js";
import type { ChunkSink, Client } from "../../http/request/incoming.js";
import { NodeIncoming } from "../messages/incoming.js";
import { type ConsumedBody, consumedBodyOf, rawBodyIsGone } from "./consumed-body.js";

/** What Express, connect and `serverless-http` add to a request. */
export interface HostRequest extends IncomingMessage {
  readonly ip?: string | undefined;
  readonly protocol?: string;
  readonly baseUrl?: string;
  readonly originalUrl?: string;
}

/** A request on someone else's server, where middleware may have read or changed it. */
export class HostedIncoming extends NodeIncoming {
  readonly client: Client | undefined;
  readonly rewrittenBody: ConsumedBody["rewrite"];
  private readonly consumed: ConsumedBody | undefined;
  private hasFinished = false;

  constructor(
    request: HostRequest,
    response: ServerResponse,
    private readonly lifespan: Lifespan,
    isWebSocket = false,
  ) {
    super(request, response, isWebSocket, Number(request.headers["content-length"] ?? Infinity));
    this.consumed = isWebSocket ? { raw: new Uint8Array() } : consumedBodyOf(request);
    this.rewrittenBody = this.consumed?.rewrite;
    // `ip` follows the host's own setting of trusted proxies.
    const { remoteAddress, remotePort = 0 } = request.socket;
    const host = request.ip ?? remoteAddress;
    this.client = host === undefined ? undefined : { host, port: host === remoteAddress ? remotePort : 0 };
    response.once("finish", () => {
      this.hasFinished = true;
      // Node skips a body that is unread. One that was read in part would stall the connection.
      if (this.body === "begun") this.dropBody();
    });
  }

  get scheme(): "http" | "https" {
    const { protocol, socket } = this.request as HostRequest;
    return (protocol ? protocol === "https" : "encrypted" in socket) ? "https" : "http";
  }

  override header(name: string): string | undefined {
    const changed = this.consumed?.headers;
    if (changed && Object.hasOwn(changed, name)) return changed[name];
    // `serverless-http` gives the length as a number.
    const value: unknown = this.request.headers[name];
    return typeof value === "number" ? `${value}` : super.header(name);
  }

  /**
   * From `headers`, where middleware makes its changes, and which is all that `serverless-http` fills. `rawHeaders` only
   * splits a value that is still the lines that the client sent.
   */
  override headerLines(): string[] {
    const { headers, rawHeaders } = this.request;
    const sent = groupLines(rawHeaders ?? []);
    return Object.keys(headers).flatMap((name) => {
      const value = this.header(name);
      if (value === undefined) return [];
      const lines = sent.get(name);
      return lines?.join(", ") === value ? lines.flatMap((line) => [name, line]) : [name, value];
    });
  }

  override async read(sink: ChunkSink, timeout: number): Promise<void> {
    if (!this.consumed) return super.read(sink, timeout);
    const { raw } = this.consumed;
    if (!raw) throw rawBodyIsGone();
    if (raw.length > 0) await sink(raw);
  }

  /** On the mock socket of `serverless-http`, `writableFinished` is never true. */
  protected override get isSent(): boolean {
    return this.hasFinished;
  }

  onShutdown(interrupt: () => void): () => void {
    return this.lifespan.onShutdown(interrupt);
  }
}
