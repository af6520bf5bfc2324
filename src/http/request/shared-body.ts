import { type AllLimits, tooLarge } from "../limits.js";
import { maxCompressedSize, readBytes, readWithin, type SizeLimit } from "./body.js";
import type { ChunkSink, Incoming } from "./incoming.js";

const alreadyRead = () => new Error("The body has been read as a stream, and cannot be read again.");

/** A request's body, which middleware, mounted apps and the route may each read, under limits of their own. */
export class SharedBody {
  private read: Promise<Uint8Array> | "streamed" | undefined = undefined;

  constructor(private readonly incoming: Incoming) {}

  bytes(limits: AllLimits): Promise<Uint8Array> {
    if (this.read === "streamed") return Promise.reject(alreadyRead());
    if (this.read) return replay(this.read, limits, "bodySize");
    this.read = readBytes(this.incoming, limits);
    return this.read;
  }

  /** Streams the body, or replays it where it has been read whole. */
  async feed(limits: AllLimits, limit: SizeLimit, sink: ChunkSink): Promise<void> {
    if (this.read === "streamed") throw alreadyRead();
    if (this.read) return void (await sink(await replay(this.read, limits, limit)));
    this.read = "streamed";
    return readWithin(this.incoming, limits, limit, sink);
  }

  /** Streams the body to a decoder, which applies the limit. Unless it is multipart, it is kept for `ctx.request`. */
  async feedCompressed(limits: AllLimits, limit: SizeLimit, decode: ChunkSink): Promise<void> {
    if (this.read === "streamed") throw alreadyRead();
    if (this.read) return void (await decode(await this.read));
    const max = maxCompressedSize(limits[limit]);
    this.read = limit === "bodySize" ? readBytes(this.incoming, limits, decode, max) : "streamed";
    await (this.read === "streamed" ? readWithin(this.incoming, limits, limit, decode, max) : this.read);
  }
}

/** A middleware may have read the body under the app's limit, and the route's may be lower. */
async function replay(read: Promise<Uint8Array>, limits: AllLimits, limit: SizeLimit): Promise<Uint8Array> {
  const bytes = await read;
  if (bytes.length > limits[limit]) throw tooLarge("The body", limits, limit);
  return bytes;
}
