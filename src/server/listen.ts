import type { Server as HttpServer } from "node:http";
import { Server as NetServer } from "node:net";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Runtime } from "../app/runtime.js";
import { type Limits, withLimits } from "../http/limits.js";
import { checkedPrefix } from "../routing/path.js";
import { bind, urlOf } from "./address.js";
import { httpServerFor } from "./http-server.js";
import type { ServeOptions, Server } from "./options.js";
import { Transport } from "./transport.js";

/** A shutdown looks this often for what has ended, so that a request need not report its own end. */
const POLL_MS = 5;

function replaceLimits(runtime: Runtime, limits: Limits): void {
  if (Object.values(limits).every((value) => value === undefined)) return;
  runtime.limits = withLimits(runtime.limits, limits);
  runtime.invalidate();
  for (const child of runtime.children) replaceLimits(child, limits);
}

async function shutDown(server: HttpServer, transport: Transport, idleGraceMs: number): Promise<void> {
  const { runtime, connections } = transport;
  const { shutdownTimeout } = runtime.limits;
  const idleUntil = performance.now() + Math.min(idleGraceMs, shutdownTimeout * 500);
  let isOver = false;
  const hasWork = () => {
    if (performance.now() >= idleUntil) connections.closeIdle();
    return transport.busy + connections.size > 0;
  };
  const drain = async () => {
    while (!isOver && hasWork()) await sleep(POLL_MS);
  };
  transport.isClosing = true;
  // The `close` of node:http would drop idle connections by its own rule.
  NetServer.prototype.close.call(server);
  // Requests that have arrived are read first.
  await nextTurn();
  if (hasWork()) runtime.lifespan.track(drain());
  try {
    await runtime.lifespan.stop(shutdownTimeout);
  } finally {
    isOver = true;
    connections.closeAll();
    server.close();
  }
}

/**
 * Starts an app, and serves it in this process. At a shutdown, idle connections stay for `idleGraceMs`: a client that
 * is about to use one then gets an answer with `Connection: close`, and not a reset.
 */
export async function listen(runtime: Runtime, options: ServeOptions, idleGraceMs = 0): Promise<Server> {
  if (options.rootPath !== undefined) runtime.rootPath = checkedPrefix(options.rootPath);
  replaceLimits(runtime, {
    keepAliveTimeout: options.timeoutKeepAlive,
    shutdownTimeout: options.timeoutGracefulShutdown,
    wsMessageSize: options.wsMaxSize,
  });
  const transport = new Transport(runtime, options);
  const server = await httpServerFor(transport, options);
  await runtime.lifespan.start();
  const port = await bind(server, options).catch(async (error) => {
    await runtime.lifespan
      .stop(runtime.limits.shutdownTimeout)
      .catch((err) => runtime.log.error({ err }, "Cleanup failed"));
    throw error;
  });
  // Such as running out of file descriptors, which passes.
  server.on("error", (err) => runtime.log.error({ err }, "A connection could not be accepted"));
  let closing: Promise<void> | undefined;
  return {
    url: urlOf(options, port),
    port,
    close() {
      closing ??= shutDown(server, transport, idleGraceMs);
      return closing;
    },
  };
}
