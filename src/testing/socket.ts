import type { RawSocket } from "../http/request/incoming.js";
import { toJson } from "./request.js";

/** The client's end of a WebSocket. A loop over it gives the messages until it closes. */
export interface TestSocket extends AsyncIterable<string | Uint8Array> {
  /** Sends text or bytes as they are, and anything else as JSON. */
  send(message: unknown): void;
  /** The next message. It rejects once the socket has closed and none is left. */
  receive(): Promise<string | Uint8Array>;
  /** The next message, read as JSON. */
  receiveJson(): Promise<unknown>;
  /** Closes it, and waits for the handler and its cleanup. */
  close(code?: number, reason?: string): Promise<void>;
  /** Resolves when it has closed, from either side. */
  readonly closed: Promise<{ code: number; reason: string }>;
}

type Data = string | Uint8Array;

/** Connects a handler to a client in memory. `runWebSocket` runs the handler, and resolves when all is cleaned up. */
export function connect(runWebSocket: (raw: RawSocket) => Promise<void>, largestMessage: number): TestSocket {
  const inbox: Data[] = [];
  const readers: (() => void)[] = [];
  let closing: { code: number; reason: string } | undefined;
  let deliver = (_: Data) => {};
  let tellServer = (_code: number, _reason: string) => {};
  let tellClient = (_: { code: number; reason: string }) => {};
  const closed = new Promise<{ code: number; reason: string }>((resolve) => {
    tellClient = resolve;
  });

  function close(code: number, reason: string): void {
    if (closing) return;
    closing = { code, reason };
    tellServer(code, reason);
    tellClient(closing);
    for (const wake of readers.splice(0)) wake();
  }

  const running = runWebSocket({
    listen(onMessage, onClose) {
      deliver = onMessage;
      tellServer = onClose;
    },
    async send(data) {
      inbox.push(typeof data === "string" ? data : new Uint8Array(data));
      readers.shift()?.();
      // A handler that sends in a loop must let the test run.
      await new Promise((later) => setImmediate(later));
    },
    close,
    pause() {},
    resume() {},
  });

  async function next(): Promise<Data | undefined> {
    while (!closing && inbox.length === 0) await new Promise<void>((wake) => readers.push(wake));
    return inbox.shift();
  }

  async function receive(): Promise<Data> {
    const data = await next();
    if (data === undefined) throw new Error(`The WebSocket has closed with ${closing?.code} ${closing?.reason}`.trim());
    return data;
  }

  return {
    closed,
    receive,
    receiveJson: async () => JSON.parse(Buffer.from(await receive()).toString()),
    send(message) {
      if (closing) throw new Error("The WebSocket has closed.");
      const data = typeof message === "string" || message instanceof Uint8Array ? message : toJson(message);
      if (Buffer.byteLength(data) > largestMessage) close(1009, "");
      else deliver(data);
    },
    async close(code = 1000, reason = "") {
      close(code, reason);
      await running;
    },
    async *[Symbol.asyncIterator]() {
      for (let data = await next(); data !== undefined; data = await next()) yield data;
    },
  };
}
