/** Receives a chunk of a body. While a promise that it returns is pending, no more is read. */
export type ChunkSink = (chunk: Uint8Array) => unknown;

/** The other end of a connection. */
export interface Client {
  readonly host: string;
  readonly port: number;
}

/** A request as a transport hands it over. This is all that routes and apps know of `node:http` or of `fetch`. */
export interface Incoming {
  readonly method: string;
  /** The path and the query, still encoded. */
  readonly target: string;
  readonly scheme: "http" | "https";
  readonly client: Client | undefined;
  /** Whether the transport can go on with a WebSocket. */
  readonly isWebSocket: boolean;
  /** A header by its lower-case name. Repeated lines are joined. */
  header(name: string): string | undefined;
  /** Every header line, as names and values in turn. */
  headerLines(): readonly string[];
  /**
   * Feeds the body to `sink`. It rejects with what `sink` throws, and with an `HttpError` where the body is incomplete
   * or stalls for `timeout` seconds. Called at most once.
   */
  read(sink: ChunkSink, timeout: number): Promise<void>;
  /** The whole body, if it has come and is unread. Its buffer may hold other bytes, so it must not reach user code. */
  readonly bufferedBody?: Uint8Array | undefined;
  /**
   * Present where a host's parser has consumed the body: gives its result, written again as JSON or as a form. Those are
   * not the bytes that the client sent, so `read` rejects.
   */
  readonly rewrittenBody?: ((needsExactNumbers: boolean) => Uint8Array) | undefined;
  /** Calls `listener` if the client disconnects, or has done so, before the response is complete. Called at most once. */
  onDisconnect(listener: () => void): void;
  /** Calls `interrupt` when a shutdown begins, or now if it has. Returns the function that unsubscribes it. */
  onShutdown(interrupt: () => void): () => void;
}

/** An open WebSocket as a transport hands it over. */
export interface RawSocket {
  listen(onMessage: (data: string | Uint8Array) => void, onClose: (code: number, reason: string) => void): void;
  /** Resolves once the message has been handed on, or the socket has closed. */
  send(data: string | Uint8Array): Promise<void>;
  close(code: number, reason: string): void;
  pause(): void;
  resume(): void;
}

export const SHUTTING_DOWN = "The server is shutting down";

/** The request of code that runs outside one: an app-scoped dependency, a script or a task. */
export const NO_REQUEST: Incoming = {
  method: "GET",
  target: "/",
  scheme: "http",
  client: undefined,
  isWebSocket: false,
  header: () => undefined,
  headerLines: () => [],
  read: async () => {},
  onDisconnect() {},
  onShutdown: () => () => {},
};
