import type { Output } from "../../models/compiler/output.js";
import { HeaderMap } from "../headers.js";
import type { Incoming, RawSocket } from "../request/incoming.js";
import { allowsBody, checkedStatus } from "../status.js";
import { type ByteStream, END } from "../stream.js";
import { removeHopByHop } from "./hop-by-hop.js";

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

/** What has been set on `ctx.response` and is not in a reply yet. */
interface Drafted {
  readonly pendingStatus: number | undefined;
  readonly headers: Headers;
}

/** An outgoing response. Make one with `reply.json`, `reply.text` and the others. */
export class Reply {
  #status: number;
  readonly #headers: HeaderMap;
  /** @internal */
  body: Body;
  /** @internal The request that may change it. Any other must copy it first, as users may keep a reply and reuse it. */
  owner: object | undefined = undefined;
  /** @internal Makes the real reply, where that depends on the request. */
  resolve: ((incoming: Incoming, draft: Drafted | undefined) => Promise<Reply | Response>) | undefined = undefined;
  /** @internal Whether the body is from a file that is open already: it has an end, and needs no dependency. */
  isFile = false;
  /** @internal Whether the body had a declared length before it was encoded, and so has an end too. */
  hadLength = false;
  /** @internal Whether nobody chose the status, so that `ctx.response.status` replaces it. */
  hasDefaultStatus = false;
  /** @internal Whether the route's work is complete even if its stream is never read. A generator's is not. */
  canSkipBody = false;
  /** @internal On a 101: runs the WebSocket's handler. It never rejects. */
  runWebSocket: ((socket: RawSocket) => Promise<void>) | undefined = undefined;

  /** @internal */
  constructor(status: number, lines: string[], body: Body) {
    this.#status = status;
    this.#headers = new HeaderMap(lines);
    this.body = body;
  }

  /** @internal A reply whose status and headers give way to those of `ctx.response`. */
  static withDefaults(status: number, lines: string[], body: Body): Reply {
    const reply = new Reply(status, lines, body);
    reply.hasDefaultStatus = true;
    reply.#headers.defaultsEnd = lines.length;
    return reply;
  }

  /** @internal A copy for one request to change. */
  copyFor(owner: object): Reply {
    const copy = Object.assign(new Reply(this.#status, this.#headers.lines.slice(), null), this, { owner });
    copy.#headers.defaultsEnd = this.#headers.defaultsEnd;
    return copy;
  }

  get status(): number {
    return this.#status;
  }

  set status(status: number) {
    this.#status = checkedStatus(status);
    this.hasDefaultStatus = false;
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
    const bytes = Buffer.concat(chunks);
    // The empty stream of a HEAD stays, so that the length is still that of a GET.
    if (bytes.length > 0 || !this.canSkipBody) this.body = bytes;
    return bytes;
  }

  /** @internal */
  get headerMap(): HeaderMap {
    return this.#headers;
  }

  /** @internal Makes the framing and the body agree with the status, for a transport. Returns the header lines. */
  seal(): string[] {
    const headers = this.#headers;
    const { body } = this;
    removeHopByHop(headers, this.status);
    let length: string | undefined;
    const at = headers.indexOf("content-length");
    if (at >= 0) {
      // A client could read a length such as `0x5` in another way than we do.
      length = /^\d+$/.exec(headers.lines[at + 1] as string)?.[0];
      headers.delete("content-length");
    }
    if (!allowsBody(this.status)) {
      this.body = null;
      length = this.status === 205 ? "0" : undefined;
    } else if (body === null) length ??= "0";
    else if (!isStream(body)) length = `${body.length}`;
    // It goes last: `node:http` garbles a Latin-1 `Content-Disposition` that follows it (nodejs/node#50213).
    if (length !== undefined) headers.lines.push("content-length", length);
    return headers.lines;
  }
}

/** Above this, a buffer is quicker than a string. */
const MAX_STRING_BODY = 32 * 1024;

let scratch = Buffer.alloc(0);

/** Copies what a writer wrote out of its reused buffer. */
export function asBody(out: Output): string | Uint8Array {
  if (out.at > MAX_STRING_BODY) return Buffer.from(out.bytes.subarray(0, out.at));
  if (scratch.buffer !== out.view.buffer) scratch = Buffer.from(out.view.buffer as ArrayBuffer);
  return scratch.toString("latin1", 0, out.at);
}

/** The global `Response` is not touched, since that alone would load undici. */
export const isResponse = (value: unknown): value is Response =>
  typeof value === "object" &&
  value !== null &&
  (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === "Response";
