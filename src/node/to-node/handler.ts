import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { App } from "../../app/app.js";
import { Runtime } from "../../app/runtime.js";
import { pathOf } from "../messages/incoming.js";
import { closeQueued } from "../messages/sockets.js";
import { HostedIncoming, type HostRequest } from "./incoming.js";
import { sendReply, serveRequest } from "./serve.js";
import { upgrade } from "./upgrade.js";

/** An app as a request listener of `node:http`, and as Express middleware. */
export interface NodeHandler {
  /** With `next`, a request that no route or mount of the app matches is passed on untouched. */
  (req: IncomingMessage, res: ServerResponse, next?: (error?: unknown) => void): void;
  /**
   * Serves the app's WebSockets: `server.on("upgrade", handler.upgrade)`. Where the server has other listeners for that
   * event, such as socket.io's, a path that the app lacks is left to them.
   */
  readonly upgrade: (req: IncomingMessage, socket: Duplex, head: Buffer) => void;
}

/** The part of the path that the host has removed. Express names it, and under connect it has to be worked out. */
function prefixOf({ baseUrl, originalUrl, url }: HostRequest): string {
  if (baseUrl !== undefined) return baseUrl;
  if (originalUrl === undefined) return "";
  const [whole, rest] = [pathOf(originalUrl), pathOf(url)];
  if (whole.endsWith(rest)) return whole.slice(0, whole.length - rest.length);
  return rest === "/" ? whole : "";
}

function rootPathOf(request: HostRequest, { rootPath }: Runtime): string {
  const prefix = prefixOf(request);
  // The app's `rootPath` may name the host's prefix itself, as WebSockets need.
  return `${prefix}/`.startsWith(`${rootPath}/`) ? prefix : rootPath.endsWith(prefix) ? rootPath : rootPath + prefix;
}

function isForApp(request: IncomingMessage, runtime: Runtime, rootPath: string): boolean {
  const path = pathOf(request.url);
  const matches = (method: string | undefined) =>
    method !== undefined && runtime.matches({ method, isWebSocket: false }, path, rootPath);
  // A CORS preflight belongs to whoever will get the request that it asks about.
  const { method, headers } = request;
  return matches(method) || (method === "OPTIONS" && matches(headers["access-control-request-method"]));
}

function closeWithConnection(response: ServerResponse, { socket }: IncomingMessage): void {
  const close = () => closeQueued(response);
  socket.once("close", close);
  response.once("socket", () => socket.off("close", close));
}

/**
 * Runs an app on a server that is not typewell's: `http.createServer`, Express, supertest or `serverless-http`. The
 * first request starts the app, and `app.close()` closes it.
 *
 * @example
 * const handler = toNodeHandler(app);
 * express().use("/v2", handler).listen(8000);
 */
export function toNodeHandler(app: App): NodeHandler {
  const runtime = app?.runtime;
  if (!(runtime instanceof Runtime))
    throw new TypeError("toNodeHandler takes an App. For a router, include it in an App first.");

  function handler(request: IncomingMessage, response: ServerResponse, next?: unknown): void {
    const rootPath = rootPathOf(request, runtime);
    // Some hosts pass a context of their own as the third argument.
    if (typeof next === "function" && !isForApp(request, runtime, rootPath)) return void next();
    if (response.socket === null) closeWithConnection(response, request);
    const exchange = runtime.open(new HostedIncoming(request, response, runtime.lifespan), rootPath);
    serveRequest(runtime, exchange, response, (reply) => sendReply(reply, response, exchange));
  }

  return Object.assign(handler, {
    upgrade(this: unknown, request: IncomingMessage, socket: Duplex, head: Buffer) {
      upgrade(runtime, request, socket, head, this);
    },
  });
}
