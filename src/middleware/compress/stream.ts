import type { Transform } from "node:stream";
import { finished } from "node:stream/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type ByteStream, END } from "../../http/stream.js";

/** A batch ends at either limit. Flushing after each short line would cost more bytes than compression saves. */
const BATCH_BYTES = 64 * 1024;
const BATCH_CHUNKS = 1024;

/** Joins the chunks that are ready at once, and never waits for one that is not. */
function batched(source: ByteStream): ByteStream["read"] {
  let ahead: ReturnType<ByteStream["read"]> | undefined;
  return async () => {
    const first = await (ahead ?? source.read());
    if (first === END) return END;
    ahead = undefined;
    const chunks = [first];
    const turn = nextTurn();
    for (let size = first.length; size < BATCH_BYTES && chunks.length < BATCH_CHUNKS; ) {
      ahead = source.read();
      // A failure stays in `ahead` for the next read, so that what came before it is sent.
      const chunk = await Promise.race([ahead.catch(() => undefined), turn]);
      if (chunk === undefined || chunk === END) break;
      ahead = undefined;
      chunks.push(chunk);
      size += chunk.length;
    }
    return chunks.length === 1 ? first : Buffer.concat(chunks);
  };
}

/** `source`, compressed at the reader's pace. `open` makes a compressor that flushes after each write. */
export function compressedStream(source: ByteStream, open: () => Transform): ByteStream {
  const nextBatch = batched(source);
  const output: Uint8Array[] = [];
  let compressor: Transform | undefined;
  let ending: Promise<void> | undefined;
  let isOver = false;
  let isCancelled = false;

  async function feed(batch: Uint8Array | typeof END): Promise<void> {
    if (!compressor) {
      compressor = open().on("data", (chunk) => output.push(chunk));
      ending = finished(compressor);
      ending.catch(() => {});
    }
    if (batch === END) {
      isOver = true;
      compressor.end();
      return ending;
    }
    await new Promise((written, fail) => compressor?.write(batch, (error) => (error ? fail(error) : written(null))));
    // Output that is still buffered comes as "data" too.
    while (compressor.read() !== null);
  }

  return {
    async read() {
      while (output.length === 0 && !isOver) {
        const batch = await nextBatch();
        // Destroying the compressor fails its pending write, which is expected after a cancel.
        if (!isOver) await feed(batch).catch((error) => isCancelled || Promise.reject(error));
      }
      return output.length > 0 ? Buffer.concat(output.splice(0)) : END;
    },
    cancel(reason) {
      isOver = true;
      isCancelled = true;
      compressor?.destroy();
      return source.cancel(reason);
    },
  };
}
