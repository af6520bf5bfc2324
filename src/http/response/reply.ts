import type { Output } from "../../models/compiler/output.js";
import { HeaderMap } from "../headers.js";
import type { Incoming, RawSocket } from "../request/incoming.js";
import { allowsBody, checkedStatus } from "../status.js";
import { type ByteStream, END, mapPull, pullFrom, startingWith, toBytes } from "../stream.js";

/**
 * What a reply sends. A string holds bytes, one a character: `node:http` sends that in one write with the headers, and
 * making it is cheaper than making a small buffer.
 */
export type Body = string | Uint8Array | ByteStream | null;

export const isStream = (body: Body): body is ByteStream =>
  typeof body === "object" && body !== null && !(body instanceof Uint8Array);

/** The bytes of a body that is not a stream. */
export const bytesOf = (body: string | Uint8Array | null): Uint8Array =>
  typeof body === "string" ? Buffer.from(body, "latin1") : (body ?? new Uint8Array());

/** An outgoing response. Make one with `reply.json`, `reply.text` and the others. */
export class Reply {
  #status: number;
  readonly #headers: HeaderMap;
  /** @internal */
  body: Body;
  /** @internal The request that may change it. Any other must copy it first, as users may keep a reply and reuse it. */
  owner: object | undefined = undefined;
  /** @internal Makes the real reply, where that depends on the request. */
  resolve: ((incoming: Incoming) => Promise<Reply>) | undefined = undefined;
  /** @internal Whether the body is from a file that is open already: it has an end, and needs no dependency. */
  isFile = false;
  /** @internal Whether the body had a declared length before it was encoded, and so has an end too. */
  hadLength = false;
  /** @internal On a 101: runs the WebSocket's handler. It never rejects. */
  runWebSocket: ((socket: RawSocket) => Promise<void>) | undefined = undefined;

  /** @internal */
  constructor(status: number, lines: string[], body: Body) {
    this.#status = status;
    this.#headers = new HeaderMap(lines);
    this.body = body;
  }

  get status(): number {
    return this.#status;
  }

  set status(status: number) {
    this.#status = checkedStatus(status);
  }

  get headers(): Headers {
    return this.#headers;
  }

  /** The whole body. A stream is read to its end, and is then sent in one piece. */
  async bytes(): Promise<Uint8Array> {
    const { body } = this;
    if (!isStream(body)) return bytesOf(body);
    const chunks: Uint8Array[] = [];
    for (let chunk = await body.read(); chunk !== END; chunk = await body.read()) chunks.push(chunk);
    this.body = Buffer.concat(chunks);
    return this.body;
  }

  /** @internal */
  get headerMap(): HeaderMap {
    return this.#headers;
  }

  /** @internal Makes the length and the body agree with the status, for a transport. Returns the header lines. */
  seal(): string[] {
    const headers = this.#headers;
    const { body } = this;
    if (!allowsBody(this.status)) {
      this.body = null;
      headers.delete("content-length");
      if (this.status === 205) headers.lines.push("content-length", "0");
    } else if (!isStream(body)) {
      const at = headers.indexOf("content-length");
      if (at < 0) headers.lines.push("content-length", `${body?.length ?? 0}`);
      else if (body !== null) headers.lines[at + 1] = `${body.length}`;
    }
    return headers.lines;
  }
}

/** Above this, a buffer is quicker than a string. */
const MAX_STRING_BODY = 32 * 1024;

let scratch = Buffer.alloc(0);

/** Copies what a writer wrote out of its reused buffer. */
export function asBody(out: Output): string | Uint8Array {
  if (out.at > MAX_STRING_BODY) return Buffer.copyBytesFrom(out.bytes, 0, out.at);
  if (scratch.buffer !== out.view.buffer) scratch = Buffer.from(out.view.buffer as ArrayBuffer);
  return scratch.toString("latin1", 0, out.at);
}

/** The global `Response` is not touched, since that alone would load undici. */
export const isResponse = (value: unknown): value is Response =>
  typeof value === "object" &&
  value !== null &&
  (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === "Response";

const NOT_YET = Symbol("not yet");
const MAX_READ_AHEAD = 4;

/**
 * A `Response` shows every body as a stream. One that ends without a wait is buffered, so that it gets a length,
 * and its dependencies commit before it is sent.
 */
async function bodyOf(stream: ByteStream): Promise<Body> {
  const chunks: Uint8Array[] = [];
  const later = new Promise<typeof NOT_YET>((resolve) => setImmediate(resolve, NOT_YET));
  for (;;) {
    const reading = stream.read();
    const chunk = await Promise.race([reading, later]);
    if (chunk === END) return Buffer.concat(chunks);
    if (chunk === NOT_YET || chunks.length === MAX_READ_AHEAD) return startingWith([...chunks, reading], stream);
    chunks.push(chunk);
  }
}

export async function fromResponse(response: Response): Promise<Reply> {
  const reply = new Reply(
    response.status,
    [],
    response.body && (await bodyOf(mapPull(pullFrom(response.body), toBytes))),
  );
  reply.headerMap.assign(response.headers);
  // These belong to the connection that a fetched response came over, and `fetch` has decoded its body.
  const stale = ["connection", "keep-alive", "transfer-encoding"];
  if (response.url && response.headers.has("content-encoding")) stale.push("content-encoding", "content-length");
  for (const name of stale) reply.headers.delete(name);
  return reply;
}
