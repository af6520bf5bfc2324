import { setImmediate as nextTurn } from "node:timers/promises";
import { FetchIncoming } from "../app/hosts/incoming.js";
import { waitAtMost } from "../http/lifecycle/waiting.js";
import { incompleteBody } from "../http/limits.js";
import type { ChunkSink } from "../http/request/incoming.js";
import { isEventStream } from "../http/response/server-sent-events.js";

/** How much of a response a socket's buffers accept while the client reads nothing. */
const BUFFER_BYTES = 64 * 1024;
/** How long closing the client waits for streams that are still being written. */
const CLOSE_GRACE_MS = 1000;

/** A request whose body is framed by its `Content-Length`, as on a socket. */
export class FramedIncoming extends FetchIncoming {
  override async read(sink: ChunkSink, timeout: number): Promise<void> {
    let missing = Number(this.header("content-length"));
    if (Number.isNaN(missing)) return super.read(sink, timeout);
    await super.read((chunk) => {
      const part = chunk.subarray(0, missing);
      missing -= part.length;
      return part.length > 0 ? sink(part) : undefined;
    }, timeout);
    if (missing > 0) throw incompleteBody();
  }
}

/** Reads responses ahead of the test, as a socket's buffers do, so that a short stream ends although nobody reads it. */
export class ResponseBuffers {
  private readonly filling = new Set<Promise<void>>();

  wrap(response: Response, signal: AbortSignal): Response {
    if (!response.body) return response;
    const reader = response.body.getReader();
    const reads: ReturnType<typeof reader.read>[] = [];
    let buffered = 0;
    let isFilling = false;
    let isOver = false;

    const fill = async () => {
      isFilling = true;
      while (!isOver && buffered < BUFFER_BYTES) {
        const read = reader.read();
        reads.push(read);
        // Awaited here before `pull` can, so that the next read is queued by the time that `pull` needs it.
        try {
          const result = await read;
          if (result.done) isOver = true;
          else buffered += sizeOf(result.value);
        } catch {
          // The error waits in `reads`, behind the chunks that came before it.
          isOver = true;
        }
      }
      isFilling = false;
    };
    const refill = () => {
      if (isFilling) return;
      const filling = fill();
      // A shutdown does not wait for an event stream.
      if (isEventStream(response.headers)) return;
      this.filling.add(filling);
      filling.then(() => this.filling.delete(filling));
    };
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
      signal.throwIfAborted();
      const result = await reads.shift();
      if (!result || result.done) return controller.close();
      buffered -= sizeOf(result.value);
      controller.enqueue(result.value);
      refill();
    };
    refill();
    const cancel = (reason: unknown) => reader.cancel(reason).catch(() => {});
    return new Response(new ReadableStream({ pull, cancel }, { highWaterMark: 0 }), response);
  }

  /** Waits, for a short while, until each stream has ended or has filled its buffer. */
  async settle(): Promise<void> {
    await nextTurn();
    if (this.filling.size > 0) await waitAtMost(CLOSE_GRACE_MS, Promise.all(this.filling));
  }
}

/** An empty chunk counts too, or an endless stream of them would never fill the buffer. */
const sizeOf = (chunk: Uint8Array) => chunk.length || 1;
