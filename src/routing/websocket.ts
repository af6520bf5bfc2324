import { abortError, RequestValidationError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import { bodyJson, jsonText } from "../http/request/body.js";
import type { RawSocket } from "../http/request/incoming.js";
import { modeOf, parserOf } from "../models/compiler/compile.js";
import { needsExactNumbers } from "../models/compiler/graph.js";
import type { Field } from "../models/compiler/node.js";
import { FAILED, Run } from "../models/compiler/run.js";
import { asText } from "../models/json/dump.js";
import { encoderOf } from "./responses/encoder.js";
import type { Route } from "./route.js";
import type { Socket } from "./route-types.js";

type Data = string | Uint8Array;

/** How a WebSocket's messages are read and written. */
export interface Codec {
  decode(data: Data, exchange: Exchange): unknown;
  encode(message: unknown): Data;
}

function decoderOf({ node }: Field): Codec["decode"] {
  const parse = parserOf(node, modeOf("json"));
  const exact = needsExactNumbers(node);
  return (data, { limits, app }) => {
    const run = new Run({ ...limits, messages: app.messages });
    const message = parse(bodyJson(typeof data === "string" ? data : jsonText(data), run, exact), run);
    if (message !== FAILED) return message;
    run.locate(0, "body");
    throw new RequestValidationError(run.issues());
  };
}

export function codecOf(route: Route): Codec {
  const encode = encoderOf(route);
  const isRaw = (message: unknown): message is Data =>
    !route.response && (typeof message === "string" || message instanceof Uint8Array);
  return {
    decode: route.receive ? decoderOf(route.receive) : (data) => data,
    encode: (message) => (isRaw(message) ? message : encode(message, asText)),
  };
}

/** Past this many unread messages or bytes, the connection is not read until the handler has caught up. */
const MAX_QUEUED = 1024;
const MAX_QUEUED_BYTES = 1024 * 1024;
/** How many sends a closed socket drops silently, and for how long: a reply or a broadcast may cross with the close. */
const MAX_DROPPED = 10;
const DROPPING_MS = 1000;
const MAX_REASON_BYTES = 123;

export class OpenSocket implements Socket<unknown, unknown> {
  readonly closed: Promise<{ code: number; reason: string }>;
  /** Whether its handler has asked for messages. */
  isListenedTo = false;
  readonly #raw: RawSocket;
  readonly #codec: Codec;
  readonly #exchange: Exchange;
  readonly #waiting: Data[] = [];
  readonly #readers: (() => void)[] = [];
  #waitingBytes = 0;
  #isOpen = true;
  #hasRead = false;
  // Both reset with each message read, so that replying to one does not stop the handler before the rest.
  #dropped = 0;
  #droppingSince: number | undefined;

  constructor(raw: RawSocket, codec: Codec, exchange: Exchange) {
    this.#raw = raw;
    this.#codec = codec;
    this.#exchange = exchange;
    this.closed = new Promise((resolve) => {
      raw.listen(
        (data) => this.#receive(data),
        (code, reason) => {
          this.#end();
          exchange.abort("The WebSocket closed");
          resolve({ code, reason });
        },
      );
    });
  }

  readonly send = (message: unknown): Promise<void> => {
    // Thrown, not rejected: a broadcast does not await its sends, and a rejection would go unseen.
    const data = this.#codec.encode(message);
    if (this.#isOpen) return this.#raw.send(data);
    this.#droppingSince ??= performance.now();
    if (this.#dropped++ < MAX_DROPPED && performance.now() - this.#droppingSince < DROPPING_MS)
      return Promise.resolve();
    // This ends a loop that only sends. A send that nobody awaits is ignored.
    const rejection = Promise.reject(abortError("The WebSocket has closed"));
    rejection.catch(() => {});
    return rejection;
  };

  readonly close = (code = 1000, reason = ""): void => {
    if (!this.#isOpen) return;
    const isAllowed =
      (code >= 1000 && code <= 1014 && ![1004, 1005, 1006].includes(code)) || (code >= 3000 && code <= 4999);
    if (!isAllowed) throw new RangeError(`${code} is not a close code. Use 1000, or your own from 4000 to 4999.`);
    const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES));
    this.#waiting.length = 0;
    this.#end();
    // The client's close frame must be read.
    this.#raw.resume();
    this.#raw.close(code, reason.slice(0, read));
    this.#exchange.abort("The WebSocket closed");
  };

  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    this.isListenedTo = true;
    return { next: () => this.#next() };
  }

  async #next(): Promise<IteratorResult<unknown>> {
    while (this.#isOpen && this.#waiting.length === 0) await new Promise<void>((wake) => this.#readers.push(wake));
    const data = this.#waiting.shift();
    if (data === undefined) return { done: true, value: undefined };
    this.#hasRead = true;
    this.#dropped = 0;
    this.#droppingSince = undefined;
    this.#waitingBytes -= data.length;
    if (this.#waiting.length === 0) this.#raw.resume();
    return { done: false, value: this.#codec.decode(data, this.#exchange) };
  }

  #receive(data: Data): void {
    if (!this.#isOpen) return;
    this.#waitingBytes += data.length;
    if (this.#waiting.push(data) > MAX_QUEUED || this.#waitingBytes > MAX_QUEUED_BYTES) this.#raw.pause();
    this.#readers.shift()?.();
  }

  #end(): void {
    this.#isOpen = false;
    // A handler that has read may still be working on its reply, so its timer starts at its first send.
    if (!this.#hasRead) this.#droppingSince ??= performance.now();
    for (const wake of this.#readers.splice(0)) wake();
  }
}
