import type { IncomingMessage, ServerResponse } from "node:http";
import { bodyTimedOut, incompleteBody, toDelay } from "../../http/limits.js";
import type { ChunkSink, Client, Incoming } from "../../http/request/incoming.js";

const RESOLVED = Promise.resolve();

/** A proxy may send the whole URL as the target. This gives the path with its query, and any host. */
function splitTarget(target: string): [rest: string, host?: string] {
  const [, host, rest = ""] = /^[a-z]+:\/\/(?:[^/?]*@)?([^/?]*)(.*)/is.exec(target) ?? [];
  return host === undefined ? [target] : [rest[0] === "/" ? rest : `/${rest}`, host];
}

/** The path of a request's target, still encoded. */
export const pathOf = (target = ""): string => splitTarget(target)[0].replace(/\?.*/s, "");

/** The path and the query. The host of a whole URL replaces `Host` (RFC 9112, 3.2.2). */
function toOriginForm(request: IncomingMessage): string {
  const target = request.url as string;
  if (target[0] === "/") return target;
  const [rest, host] = splitTarget(target);
  if (host === undefined) return rest;
  const { headers, rawHeaders } = request;
  const line = rawHeaders.findIndex((name, at) => at % 2 === 0 && name.toLowerCase() === "host");
  headers.host = host;
  if (line < 0) rawHeaders.push("Host", host);
  else rawHeaders[line + 1] = host;
  return rest;
}

/** A request of `node:http` as a transport's request. A subclass adds what depends on whose server it came from. */
export abstract class NodeIncoming implements Incoming {
  readonly method: string;
  readonly target: string;
  abstract readonly scheme: "http" | "https";
  abstract readonly client: Client | undefined;
  protected body: "unread" | "begun" | "read" | "dropped" = "unread";
  /** Aborts the read in progress. */
  private stopReading: ((error: unknown) => void) | undefined = undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly isWebSocket: boolean,
    /** The declared length of the body, or `Infinity`. */
    protected readonly length: number,
  ) {
    this.method = request.method as string;
    this.target = toOriginForm(request);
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

  /** Fails the read in progress and any later one, and lets the rest of the body flow by. */
  dropBody(): void {
    this.stopReading?.(incompleteBody());
    this.body = "dropped";
    this.request.resume();
  }

  /** Whether the whole response has been sent. */
  protected get isSent(): boolean {
    return this.response.writableFinished;
  }

  onDisconnect(listener: () => void): void {
    const { request, response } = this;
    // Node also counts a response as finished when its last write has failed.
    if (!response.destroyed) response.once("close", () => (this.isSent && !request.socket?.errored) || listener());
    else if (!this.isSent) listener();
  }

  abstract onShutdown(interrupt: () => void): () => void;
}
