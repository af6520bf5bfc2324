import type { AsyncResource } from "node:async_hooks";
import type { Socket } from "node:net";
import { type Connection, MAX_PIPELINED } from "../connections.js";
import type { Dispatcher } from "../dispatcher.js";
import { CUT_SHORT, lingerWhileSending, sendRejection } from "../rejections.js";
import { flushBatch } from "../response-batch.js";
import { SmallBody } from "./body.js";
import { FastIncoming } from "./incoming.js";
import { RequestHead, UNFINISHED } from "./request-head.js";
import { FastResponse, type ResponseOwner } from "./response.js";

/** Each piece has the head read again from its start. Past this many, llhttp goes on, so that the time stays linear. */
const MAX_HEAD_PIECES = 16;

/** Some clients end a body with extra line ends. They begin no head. */
const isLineEnds = (bytes: Buffer) => bytes.length <= 8 && bytes.every((byte) => byte === 0x0d || byte === 0x0a);

/** What the connections of one server share. */
export interface FastServer {
  readonly dispatcher: Dispatcher;
  /** The `AsyncLocalStorage` values that each request starts with. */
  readonly context: AsyncResource;
  /** Gives a connection to `node:http`, as if it were new. */
  attachToNode(socket: Socket): void;
}

/** Reads canonical requests from a connection and sends their responses in order, until `node:http` must take over. */
export class FastConnection implements ResponseOwner {
  private readonly connection: Connection<FastResponse>;
  /** Bytes that belong to no request yet. */
  private unread: Buffer | undefined = undefined;
  /** In how many pieces an unfinished head has come. */
  private headPieces = 0;
  /** The last request's body, while some of it is missing. */
  private body: SmallBody | undefined = undefined;
  /** Whether the connection's last request has been read, so that all after it is discarded. */
  private hasLastRequest = false;
  /** Whether reading has stopped until a response is sent. */
  private isWaiting = false;
  private isHandedOver = false;
  private readonly listeners = {
    data: (chunk: Buffer) => this.receive(chunk),
    end: () => this.proceed(),
    drain: () => this.connection.responses[0]?.drain(),
    timeout: () => this.socket.destroy(),
    error: () => this.socket.destroy(),
    close: () => this.abort(),
  };

  constructor(
    readonly socket: Socket,
    private readonly server: FastServer,
  ) {
    this.connection = server.dispatcher.connections.add(socket);
    this.connection.headSince = performance.now();
    for (const [event, listener] of Object.entries(this.listeners)) socket.on(event, listener);
  }

  private receive(chunk: Buffer): void {
    let rest = chunk;
    if (this.body) {
      rest = chunk.subarray(this.body.append(chunk));
      if (this.body.isComplete) this.body = undefined;
    }
    if (rest.length === 0) return;
    this.unread = this.unread ? Buffer.concat([this.unread, rest]) : rest;
    this.proceed();
  }

  /** Does all that can be done with the input so far. */
  private proceed(): void {
    this.flush();
    const { socket, unread } = this;
    this.unread = undefined;
    this.isWaiting = false;
    if (!socket.writable) return;
    const rest = unread && this.readRequests(unread);
    const isIdle = !rest || isLineEnds(rest);
    if (socket.readableEnded && (isIdle || this.connection.responses.length > 0)) this.endInput();
    else if (isIdle) this.unread = rest;
    else this.keep(rest);
  }

  /** Starts the requests in a chunk, and returns what is left of it. */
  private readRequests(chunk: Buffer): Buffer | undefined {
    const { headerSize } = this.server.dispatcher.runtime.limits;
    for (let at = 0; at < chunk.length && this.takesRequests; ) {
      const head = this.hasRoom && RequestHead.read(chunk, at, headerSize);
      if (!(head instanceof RequestHead)) return chunk.subarray(at);
      at = head.end + head.bodyLength;
      this.start(head, head.bodyLength > 0 ? new SmallBody(chunk.subarray(head.end, at), head.bodyLength) : undefined);
      if (at < chunk.length || this.socket.readableEnded) this.flush();
    }
    return undefined;
  }

  /** What is done with further input depends on whether the earlier responses have gone out. */
  private flush(): void {
    if (this.connection.responses.length > 0) flushBatch();
  }

  private get takesRequests(): boolean {
    return !this.hasLastRequest && this.socket.writable;
  }

  /** A client that sends requests and does not read the responses is held back. */
  private get hasRoom(): boolean {
    const { responses } = this.connection;
    return responses.length === 0 || (responses.length < MAX_PIPELINED && !responses[0]?.writableEnded);
  }

  private start(head: RequestHead, body: SmallBody | undefined): void {
    const { connection } = this;
    const { dispatcher } = this.server;
    const response = new FastResponse(this, head.method === "HEAD", head.keepsAlive);
    if (connection.responses.push(response) === 1) response.assignSocket(this.socket);
    connection.headSince = undefined;
    this.headPieces = 0;
    this.hasLastRequest = !head.keepsAlive;
    if (body && !body.isComplete) this.body = body;
    dispatcher.dispatch(new FastIncoming(head, body, response, connection, dispatcher));
  }

  /** Keeps bytes that cannot start a request now: until more come, until a response is sent, or for `node:http`. */
  private keep(rest: Buffer): void {
    this.unread = rest;
    if (this.hasRoom && this.awaitsMoreOf(rest)) return;
    if (this.connection.responses.length === 0) this.handOver(rest);
    else {
      this.isWaiting = true;
      this.socket.pause();
    }
  }

  private awaitsMoreOf(bytes: Buffer): boolean {
    if (this.headPieces++ === 0) this.connection.headSince = performance.now();
    if (this.headPieces > MAX_HEAD_PIECES || this.socket.readableEnded) return false;
    return RequestHead.read(bytes, 0, this.server.dispatcher.runtime.limits.headerSize) === UNFINISHED;
  }

  /** It is for good. The time that the head has taken so far still counts, since `Connections` keeps that. */
  private handOver(unread: Buffer): void {
    const { socket } = this;
    this.isHandedOver = true;
    for (const [event, listener] of Object.entries(this.listeners)) socket.off(event, listener);
    if (socket.readableEnded) {
      // Nothing can be put back on a stream that has ended.
      this.server.attachToNode(socket);
      socket.emit("data", unread);
      socket.emit("end");
    } else {
      // It goes back as one chunk. llhttp reads from the system directly, and would overtake a second one.
      const buffered: Buffer | null = socket.pause().read();
      socket.unshift(buffered ? Buffer.concat([unread, buffered]) : unread);
      this.server.attachToNode(socket);
      socket.resume();
    }
  }

  /** The client has closed its side. As with `node:http`, it gets no response that is not ready by now. */
  private endInput(): void {
    const { socket } = this;
    const { responses } = this.connection;
    if (!this.body || responses.length > 1) socket.end();
    else if (responses[0]?.headersSent) socket.destroy();
    else sendRejection(CUT_SHORT, socket, this.server.dispatcher);
  }

  onResponseSent(): void {
    const { socket } = this;
    const { responses } = this.connection;
    const sent = responses.shift() as FastResponse;
    if (sent.shouldKeepAlive) responses[0]?.assignSocket(socket);
    else {
      socket.resume();
      if (sent.lingers || this.isWaiting) lingerWhileSending(socket, socket, this.server.dispatcher);
      else socket.destroySoon();
    }
    if (!this.isWaiting) return;
    this.isWaiting = false;
    // Not in this request's context, which the next must not inherit.
    this.server.context.runInAsyncScope(() => process.nextTick(() => this.resume()));
  }

  private resume(): void {
    if (this.isHandedOver) return;
    this.socket.resume();
    this.proceed();
  }

  private abort(): void {
    this.body?.drop();
    for (const response of this.connection.responses.splice(0)) response.destroy();
  }
}
