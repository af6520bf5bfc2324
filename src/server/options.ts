import type { LogLevel } from "../logging/levels.js";

/** The options of `serve`: the flags of `typewell run`, in camel case. Times are in seconds. */
export interface ServeOptions {
  /** The address to listen on: 127.0.0.1. Use 0.0.0.0 in a container. */
  host?: string | undefined;
  /** The variable `PORT`, or else 8000. With 0, any free port. */
  port?: number | undefined;
  /** A Unix socket's path, to listen on instead of a port. */
  uds?: string | undefined;
  /** The number of processes, for a target such as `"main.ts:app"`: the variable `WEB_CONCURRENCY`, or else this one. */
  workers?: number | undefined;
  /** Restarts a target when a source file changes. */
  reload?: boolean | undefined;
  /** The folders that `reload` watches: the current one, and the target's. It implies `reload`. */
  reloadDir?: string | readonly string[] | undefined;
  /** A file of environment variables, read before a target is loaded. Those that are set already win. */
  envFile?: string | undefined;
  /** Whether the target is a function that makes the app. */
  factory?: boolean | undefined;
  /** The prefix that a proxy in front strips. It replaces the app's `rootPath`. */
  rootPath?: string | undefined;
  /** Whether `X-Forwarded-For` and `X-Forwarded-Proto` count when a trusted address sends them: true. */
  proxyHeaders?: boolean | undefined;
  /**
   * The trusted addresses and networks, `unix` for a Unix socket's peer, or `*`: the variable `FORWARDED_ALLOW_IPS`, or
   * else `127.0.0.1,::1,unix`.
   */
  forwardedAllowIps?: string | readonly string[] | undefined;
  /** Replaces the limit `keepAliveTimeout`. */
  timeoutKeepAlive?: number | undefined;
  /** Replaces the limit `shutdownTimeout`. */
  timeoutGracefulShutdown?: number | undefined;
  /** The requests, streams and WebSockets that a process handles at once before it responds with 503. No limit by default. */
  limitConcurrency?: number | undefined;
  /**
   * What reads requests. `auto`, the default, reads ordinary ones itself, which is faster, and leaves the rest to
   * `node:http`. `node` leaves all to it.
   */
  http?: "auto" | "node" | undefined;
  /** A PEM file with the private key, for HTTPS. */
  sslKeyfile?: string | undefined;
  /** A PEM file with the certificate and its chain, for HTTPS. */
  sslCertfile?: string | undefined;
  /** Replaces the limit `wsMessageSize`. */
  wsMaxSize?: number | undefined;
  /** The silence after which a WebSocket is pinged, and the time that it has to respond: 20. With 0, never. */
  wsPingInterval?: number | undefined;
  /** Whether each request is logged: true. */
  accessLog?: boolean | undefined;
  /** The lowest level that is logged: `info`. */
  logLevel?: LogLevel | undefined;
}

/** A server that is listening. */
export interface Server {
  /** Such as `http://127.0.0.1:8000`, or `unix:/run/app.sock`. */
  readonly url: string;
  /** 0 on a Unix socket. */
  readonly port: number;
  /** Stops listening, finishes the work in progress, and closes the app. It rejects if work was aborted or cleanup failed. */
  close(): Promise<void>;
}

/** A server, with what its caller needs to know of the app. */
export interface StartedServer extends Server {
  /** The path of the docs, if the app has any. */
  readonly docs: string | undefined;
  /** The seconds that its shutdown may take. */
  readonly shutdownSeconds: number;
}
