import { Server as NetServer, type Socket } from "node:net";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { shutdownTimeoutError } from "../app/lifespan.js";
import type { Runtime } from "../app/runtime.js";
import { type Limits, withLimits } from "../http/limits.js";
import { checkedPrefix } from "../routing/path.js";
import { bind, urlOf } from "./address.js";
import { Dispatcher } from "./dispatcher.js";
import { fastServerBefore } from "./fast/create-server.js";
import { httpServerFor } from "./node-http/create-server.js";
import type { ServeOptions, Server } from "./options.js";
import { headersTimedOut, sendRejection } from "./rejections.js";

/** A shutdown polls for unfinished work, so that requests pay nothing to report their end. */
const POLL_MS = 5;

function replaceLimits(runtime: Runtime, limits: Limits): void {
  if (Object.values(limits).every((value) => value === undefined)) return;
  runtime.limits = withLimits(runtime.limits, limits);
  runtime.invalidate();
  for (const child of runtime.children) replaceLimits(child, limits);
}

/** An app may be served on several addresses. The last server to go closes it. */
const serversOf = new WeakMap<Runtime, number>();

function countServer(runtime: Runtime, change: 1 | -1): number {
  const count = (serversOf.get(runtime) ?? 0) + change;
  serversOf.set(runtime, count);
  return count;
}

async function shutDown(server: NetServer, dispatcher: Dispatcher, idleGraceMs: number): Promise<void> {
  const { runtime, connections } = dispatcher;
  const { lifespan } = runtime;
  const { shutdownTimeout } = runtime.limits;
  const began = performance.now();
  const hasWork = () => {
    if (performance.now() - began >= Math.min(idleGraceMs, shutdownTimeout * 500)) connections.closeIdle();
    return dispatcher.busy + connections.size > 0;
  };
  let deadline = Infinity;
  const drain = async () => {
    while (performance.now() < deadline && hasWork()) await sleep(POLL_MS);
  };
  const closeConnections = () => connections.closeAll();
  // The `close` of node:http would drop idle connections by its own rule.
  NetServer.prototype.close.call(server);
  dispatcher.beginClosing();
  // Requests that have arrived are read first.
  await nextTurn();
  const draining = hasWork() ? drain() : undefined;
  if (draining) lifespan.track(draining);
  lifespan.abortCallbacks.add(closeConnections);
  try {
    if (countServer(runtime, -1) === 0) return await lifespan.stop(shutdownTimeout);
    deadline = began + shutdownTimeout * 1000;
    await draining;
    if (hasWork()) throw shutdownTimeoutError(shutdownTimeout);
  } finally {
    deadline = 0;
    lifespan.abortCallbacks.delete(closeConnections);
    closeConnections();
    server.close();
  }
}

/**
 * Starts an app, and serves it in this process. At a shutdown, idle connections stay for `idleGraceMs`: a client that
 * is about to use one then gets a response with `Connection: close`, and not a reset.
 */
export async function listen(runtime: Runtime, options: ServeOptions, idleGraceMs = 0): Promise<Server> {
  if (options.rootPath !== undefined) runtime.rootPath = checkedPrefix(options.rootPath);
  replaceLimits(runtime, {
    keepAliveTimeout: options.timeoutKeepAlive,
    shutdownTimeout: options.timeoutGracefulShutdown,
    wsMessageSize: options.wsMaxSize,
  });
  const dispatcher = new Dispatcher(runtime, options);
  const httpServer = await httpServerFor(dispatcher, options);
  const server = options.http === "node" ? httpServer : fastServerBefore(httpServer, dispatcher);
  await runtime.lifespan.start();
  countServer(runtime, 1);
  const port = await bind(server, options).catch(async (error) => {
    if (countServer(runtime, -1) > 0) throw error;
    await runtime.lifespan
      .stop(runtime.limits.shutdownTimeout)
      .catch((err) => runtime.log.error({ err }, "Cleanup failed"));
    throw error;
  });
  const rejectSlowHead = (socket: Socket) => sendRejection(headersTimedOut(runtime.limits), socket, dispatcher);
  server.once("close", dispatcher.connections.watch(runtime.limits, rejectSlowHead));
  // These errors are temporary, such as running out of file descriptors.
  server.on("error", (err) => runtime.log.error({ err }, "A connection could not be accepted"));
  let closing: Promise<void> | undefined;
  return {
    url: urlOf(options, port),
    port,
    close() {
      closing ??= shutDown(server, dispatcher, idleGraceMs);
      return closing;
    },
  };
}
