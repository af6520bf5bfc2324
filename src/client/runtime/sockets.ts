import type { Parser } from "./call.js";
import type { ApiOptions, CallArguments, WithShared } from "./options.js";
import { buildHeaders, buildUrl, type CallInput, type Encoding } from "./request.js";

/** The options of `createClient` for WebSockets. */
export interface ApiSocketOptions {
  /** Replaces the global `WebSocket`, which Node 20 lacks. Pass the class from the package `ws`. */
  WebSocket?: (new (url: string) => { send(data: string): void }) | undefined;
}

/** An open WebSocket. `for await` gives its messages until it closes, and throws if the connection is lost. */
export interface ApiSocket<Sent, Received> extends AsyncIterable<Received> {
  /** Throws once the socket has closed. */
  send(message: Sent): void;
  close(code?: number, reason?: string): void;
  /** Resolves when it has closed. The server closes with 1008 where it rejects a message. */
  readonly closed: Promise<{ code: number; reason: string }>;
}

export interface SocketTypes {
  request: object;
  socket: object;
}

/** Opens a WebSocket. The promise rejects if the server does not accept it. */
export type Connector<Routes extends Record<keyof Routes, SocketTypes>, Shared extends string> = <
  Path extends keyof Routes,
>(
  path: Path,
  ...options: CallArguments<WithShared<Routes[Path]["request"], Shared>>
) => Promise<Routes[Path]["socket"]>;

/** Without `write` or `parse`, messages in that direction are text and bytes. */
export interface SocketEncoding extends Encoding {
  write?: (message: unknown) => string;
  parse?: Parser;
}

export interface NativeSocket {
  binaryType: string;
  readonly readyState: number;
  onopen: () => void;
  onmessage: (event: { data: string | ArrayBuffer }) => void;
  onerror: (event: { message?: string }) => void;
  onclose: (event: { code: number; reason: string }) => void;
  send(data: unknown): void;
  close(code?: number, reason?: string): void;
}

export function openNative(options: ApiSocketOptions, url: string, given: Headers): NativeSocket {
  const host = globalThis as { WebSocket?: unknown; location?: unknown; process?: { versions?: object } };
  const Native = (options.WebSocket ?? host.WebSocket) as (new (...args: unknown[]) => NativeSocket) | undefined;
  if (!Native)
    throw new TypeError('There is no global WebSocket. Import one from "ws", and pass createClient({ WebSocket }).');
  const headers = Object.fromEntries(given as unknown as Iterable<[string, string]>);
  // Node's own class, Bun's and Deno's take headers second, and `ws` takes them third. A browser cannot send any.
  const takesInit = host.process?.versions && !host.location && !("on" in Native.prototype);
  return takesInit ? new Native(url, { headers }) : new Native(url, [], { headers });
}

export function whenOpen(
  native: NativeSocket,
  path: string,
  { write, parse }: SocketEncoding,
  signal: AbortSignal | null | undefined,
): Promise<ApiSocket<unknown, unknown>> {
  return new Promise((resolve, reject) => {
    const received: (string | ArrayBuffer)[] = [];
    const waiting: (() => void)[] = [];
    let isOver = false;
    let isClosedByCaller = false;
    let failure: unknown;
    const wake = () => {
      for (const resume of waiting.splice(0)) resume();
    };
    const end = (error?: unknown) => {
      if (!isOver) failure = error;
      isOver = true;
      signal?.removeEventListener("abort", abort);
      reject(error ?? new Error(`The WebSocket ${path} closed before it opened.`));
      wake();
    };
    const abort = () => {
      received.length = 0;
      end(signal?.reason);
      native.close();
    };
    const fail = (reason = "the connection was rejected or lost") =>
      end(isClosedByCaller ? undefined : new Error(`The WebSocket ${path} failed: ${reason}.`));
    const closed = new Promise<{ code: number; reason: string }>((settle) => {
      native.onclose = ({ code, reason }) => {
        // 1006 stands for a connection that ended with no close frame.
        if (code === 1006) fail();
        else end();
        settle({ code, reason });
      };
    });
    signal?.addEventListener("abort", abort);
    native.binaryType = "arraybuffer";
    native.onerror = ({ message }) => fail(message || undefined);
    native.onmessage = ({ data }) => {
      if (!isOver) received.push(data);
      wake();
    };
    native.onopen = () =>
      resolve({
        closed,
        send(message) {
          if (native.readyState !== 1) throw new Error(`The WebSocket ${path} has closed, so nothing was sent.`);
          native.send(write ? write(message) : message);
        },
        close(code = 1000, reason = "") {
          native.close(code, reason);
          isClosedByCaller = true;
        },
        async *[Symbol.asyncIterator]() {
          while (received.length > 0 || !isOver) {
            const data = received.shift();
            if (data === undefined) await new Promise<void>((resume) => waiting.push(resume));
            else if (typeof data !== "string") yield new Uint8Array(data);
            else yield parse ? parse(data) : data;
          }
          if (failure !== undefined) throw failure;
        },
      });
  });
}

export function connector<Typed>(
  options: ApiOptions & ApiSocketOptions,
  encodings: Record<string, SocketEncoding>,
): Typed {
  const connect = async (path: string, input: CallInput = {}) => {
    const encoding = encodings[`WEBSOCKET ${path}`] ?? {};
    const url = buildUrl(options, path, input, encoding).replace(/^http/, "ws");
    const headers = await buildHeaders(options, input, encoding);
    input.signal?.throwIfAborted();
    return whenOpen(openNative(options, url, headers), path, encoding, input.signal);
  };
  // `ApiClient` gives it the types of its routes.
  return connect as Typed;
}
