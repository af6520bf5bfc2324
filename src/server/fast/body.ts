import { bodyTimedOut, incompleteBody, toDelay } from "../../http/limits.js";
import type { ChunkSink } from "../../http/request/incoming.js";

const RESOLVED = Promise.resolve();

/** A request's small body, which may still be arriving. */
export class SmallBody {
  state: "unread" | "begun" | "dropped" = "unread";
  /** Ends the wait for the next piece. */
  private wake: (() => void) | undefined = undefined;
  private readonly bytes: Buffer;
  private received: number;

  /** `first` is what came with the head, as a view of that chunk. */
  constructor(first: Buffer, length: number) {
    this.bytes = first.length === length ? first : Buffer.alloc(length);
    this.received = this.bytes === first ? length : first.copy(this.bytes);
  }

  /** All of it, if it has come. This may be a view of a chunk with other bytes. */
  get whole(): Buffer | undefined {
    return this.isComplete && this.state === "unread" ? this.bytes : undefined;
  }

  get isComplete(): boolean {
    return this.received === this.bytes.length;
  }

  /** Takes what it lacks from the start of a chunk, and returns the number of bytes. */
  append(chunk: Buffer): number {
    const count = chunk.copy(this.bytes, this.received);
    this.received += count;
    this.wake?.();
    return count;
  }

  read(sink: ChunkSink, timeout: number): Promise<void> {
    if (this.state === "dropped") return Promise.reject(incompleteBody());
    this.state = "begun";
    if (!this.isComplete) return RESOLVED.then(() => this.readPieces(sink, timeout));
    return RESOLVED.then(() => {
      // Whoever has a view can reach all of its buffer, so the app gets a copy with no head and no other request in it.
      const copy = Buffer.allocUnsafeSlow(this.bytes.length);
      this.bytes.copy(copy);
      const result = sink(copy);
      return result instanceof Promise ? result : undefined;
    });
  }

  private async readPieces(sink: ChunkSink, timeout: number): Promise<void> {
    for (let fed = 0; fed < this.bytes.length; ) {
      if (this.state === "dropped") throw incompleteBody();
      const piece = this.bytes.subarray(fed, this.received);
      fed = this.received;
      await (piece.length > 0 ? sink(piece) : this.nextPiece(timeout));
    }
  }

  private nextPiece(timeout: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(bodyTimedOut(timeout)), toDelay(timeout));
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Fails the read in progress and any later one. */
  drop(): void {
    this.state = "dropped";
    this.wake?.();
  }
}
