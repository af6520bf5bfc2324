import type { Socket } from "node:net";
import { allowsBody } from "../../http/status.js";
import type { ResponseWriter } from "../dispatcher.js";
import { currentDateLine, headerLineOf, statusLineOf } from "./response-head.js";

/** A string holds bytes, one a character. */
type Piece = string | Uint8Array;

/** What a response needs of its connection. */
export interface ResponseOwner {
  readonly socket: Socket;
  /** The system has taken the last byte of the first response in line. */
  onResponseSent(): void;
}

/** Writes one response, with the bytes and the events that a `ServerResponse` of `node:http` would have. */
export class FastResponse implements ResponseWriter {
  /** Null while it waits behind the response to an earlier request. */
  socket: Socket | null = null;
  headersSent = false;
  writableEnded = false;
  /** Whether it is over: sent, or aborted. */
  destroyed = false;
  isAborted = false;
  /** Whether the client may still be sending when the connection closes after this response. */
  lingers = false;
  /** The head, until it goes out with the first of the body. */
  private head = "";
  private isChunked = false;
  /** What was written before its turn. */
  private held: Piece[] | undefined = undefined;
  private onClose: (() => void)[] | undefined = undefined;
  private onDrain: (() => void) | undefined = undefined;

  constructor(
    private readonly owner: ResponseOwner,
    private readonly isHead: boolean,
    public shouldKeepAlive: boolean,
  ) {}

  writeHead(status: number, lines: string[]): void {
    let head = statusLineOf(status);
    let hasDate = false;
    let hasLength = false;
    let hasConnection = false;
    for (let at = 0; at < lines.length; at += 2) {
      const name = lines[at] as string;
      head += headerLineOf(name, lines[at + 1] as string);
      if (name === "content-length") hasLength = true;
      else if (name === "date") hasDate = true;
      else if (name === "connection") hasConnection = true;
    }
    if (!hasDate) head += currentDateLine();
    // A sealed reply has this header only to say `close`.
    if (hasConnection) this.shouldKeepAlive = false;
    else head += this.shouldKeepAlive ? "Connection: keep-alive\r\n" : "Connection: close\r\n";
    this.isChunked = !hasLength && !this.isHead && allowsBody(status);
    this.head = head + (this.isChunked ? "Transfer-Encoding: chunked\r\n\r\n" : "\r\n");
    this.headersSent = true;
  }

  /** Returns whether there is room for more. If not, "drain" says when there is. */
  write(chunk: Piece): boolean {
    const { socket } = this;
    // Chunks that are ready at once share a write. They also fill the buffer, so that an endless source must pause.
    if (socket && !socket.writableCorked) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    // An empty chunk would end the body.
    if (chunk.length === 0) return this.send([this.takeHead()]);
    if (!this.isChunked) return this.send([this.takeHead(), chunk]);
    return this.send([`${this.takeHead()}${chunk.length.toString(16)}\r\n`, chunk, "\r\n"]);
  }

  /** `body` is the whole of one whose length is in the head. */
  end(body: Piece | null = null): void {
    if (this.writableEnded) return;
    const { socket } = this;
    const rest = body ?? (this.isChunked ? "0\r\n\r\n" : "");
    if (typeof rest !== "string") this.send([this.takeHead(), rest]);
    else if (socket?.writable) socket.write(this.takeHead() + rest, "latin1");
    else this.send([this.takeHead() + rest]);
    this.writableEnded = true;
    this.finishWhenSent();
  }

  private takeHead(): string {
    const { head } = this;
    this.head = "";
    return head;
  }

  private send(pieces: Piece[]): boolean {
    const { socket } = this;
    if (!socket) this.held = [...(this.held ?? []), ...pieces];
    if (!socket?.writable) return false;
    let hasRoom = true;
    socket.cork();
    for (const piece of pieces) if (piece.length > 0) hasRoom = socket.write(piece, "latin1");
    socket.uncork();
    return hasRoom;
  }

  private finishWhenSent(): void {
    const { socket } = this;
    if (!socket?.writable) return;
    if (socket.writableLength === 0) this.finish();
    else socket.write("", "latin1", (error) => error || socket.destroyed || this.finish());
  }

  private finish(): void {
    this.close();
    this.owner.onResponseSent();
  }

  /** Its turn has come. */
  assignSocket(socket: Socket): void {
    const { held } = this;
    this.socket = socket;
    if (this.isAborted) return void socket.destroy();
    if (!held) return;
    this.held = undefined;
    const hasRoom = this.send(held);
    if (this.writableEnded) this.finishWhenSent();
    else if (hasRoom) this.drain();
  }

  once(event: "close" | "drain", listener: () => void): void {
    if (event === "drain") this.onDrain = listener;
    else if (this.destroyed) process.nextTick(listener);
    else this.onClose = [...(this.onClose ?? []), listener];
  }

  drain(): void {
    const { onDrain } = this;
    this.onDrain = undefined;
    onDrain?.();
  }

  /** Gives it up. One that waits for its turn closes the connection then. */
  destroy(): void {
    if (this.destroyed) return;
    this.isAborted = true;
    this.held = undefined;
    this.socket?.destroy();
    this.close();
  }

  private close(): void {
    this.destroyed = true;
    if (this.onClose) for (const listener of this.onClose) process.nextTick(listener);
    this.onClose = undefined;
  }
}
