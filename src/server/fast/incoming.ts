import type { Socket } from "node:net";
import type { ChunkSink, Client } from "../../http/request/incoming.js";
import type { Connection } from "../connections.js";
import type { Dispatcher, ServerRequest } from "../dispatcher.js";
import { clientOf, schemeOf } from "../proxies.js";
import type { SmallBody } from "./body.js";
import type { RequestHead } from "./request-head.js";
import type { FastResponse } from "./response.js";

/** A request that the fast transport has read. */
export class FastIncoming implements ServerRequest {
  readonly method: string;
  readonly target: string;
  readonly isWebSocket = false;

  constructor(
    private readonly head: RequestHead,
    private readonly body: SmallBody | undefined,
    readonly response: FastResponse,
    readonly connection: Connection<unknown>,
    private readonly dispatcher: Dispatcher,
  ) {
    this.method = head.method;
    this.target = head.target;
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

  header(name: string): string | undefined {
    return this.head.get(name);
  }

  headerLines(): string[] {
    return this.head.lines();
  }

  read(sink: ChunkSink, timeout: number): Promise<void> {
    if (this.response.isAborted) this.body?.drop();
    return this.body ? this.body.read(sink, timeout) : Promise.resolve();
  }

  get bufferedBody(): Uint8Array | undefined {
    return this.response.isAborted ? undefined : this.body?.whole;
  }

  get blocksConnection(): boolean {
    const { body } = this;
    return body !== undefined && !body.isComplete && (body.state !== "unread" || !this.response.shouldKeepAlive);
  }

  closeAfterResponse(_: unknown, isStreamed: boolean): void {
    const drop = () => this.body?.drop();
    this.response.lingers = true;
    // A stream may be fed by the body.
    if (isStreamed) this.response.once("close", drop);
    else drop();
  }

  endResponse(body: string | Uint8Array | null): void {
    this.response.end(body);
  }

  onDisconnect(listener: () => void): void {
    const { response } = this;
    const check = () => response.isAborted && listener();
    if (response.destroyed) check();
    else response.once("close", check);
  }

  onShutdown(interrupt: () => void): () => void {
    return this.dispatcher.onShutdown(interrupt);
  }
}
