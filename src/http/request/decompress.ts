import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { HttpError } from "../errors.js";
import type { Exchange } from "../exchange.js";
import { tooLarge } from "../limits.js";
import type { SizeLimit } from "./body.js";
import type { ChunkSink } from "./incoming.js";

export type Encoding = "gzip" | "deflate" | "br";

function createDecoder(encoding: Encoding, [firstByte = 0]: Uint8Array) {
  if (encoding === "gzip") return createGunzip();
  if (encoding === "br") return createBrotliDecompress();
  // HTTP's deflate has a zlib header, which begins with the method 8. Some clients, such as .NET's, leave it out.
  return (firstByte & 0x0f) === 8 ? createInflate() : createInflateRaw();
}

/** Decompresses the body as it arrives, at the pace of `sink`, and stops at the chunk that passes the limit. */
export function decompressBody(
  exchange: Exchange,
  encoding: Encoding,
  limit: SizeLimit,
  sink: ChunkSink,
): Promise<void> {
  const { limits } = exchange;
  const corrupt = (reason: string) => new HttpError(400, `The body is not valid ${encoding} data: ${reason}`);
  let decoder: ReturnType<typeof createDecoder> | undefined;
  let drained: Promise<void> | undefined;
  let received = 0;
  let failure: unknown;

  async function drain(output: AsyncIterable<Uint8Array>): Promise<void> {
    let size = 0;
    for await (const chunk of output) {
      size += chunk.length;
      if (size > limits[limit]) throw tooLarge("The decompressed body", limits, limit);
      await sink(chunk);
    }
  }

  return new Promise((resolve, reject) => {
    const fail = (error: unknown) => {
      failure ??= error;
      decoder?.destroy();
      reject(failure);
    };
    // zlib ignores what follows the end of its data, and that part of the body would be lost.
    const checkConsumed = () => {
      if (decoder && decoder.bytesWritten < received) throw corrupt("there are bytes after its end");
    };
    const write = async (chunk: Uint8Array) => {
      if (failure) throw failure;
      if (chunk.length === 0) return;
      if (!decoder) {
        decoder = createDecoder(encoding, chunk).once("error", ({ message }) => fail(corrupt(message)));
        drained = drain(decoder);
        drained.catch(fail);
      }
      const input = decoder;
      received += chunk.length;
      // A decoder that is destroyed during a write never calls back.
      await new Promise<void>((written) => {
        const done = () => written(void input.off("close", done));
        input.once("close", done).write(chunk, done);
      });
      if (failure) throw failure;
      checkConsumed();
    };
    exchange.body
      .feedCompressed(exchange.limits, limit, write)
      .then(() => {
        decoder?.end();
        return drained;
      })
      .then(resolve, fail);
  });
}
