import { AsyncResource } from "node:async_hooks";
import { hasSubscribers } from "node:diagnostics_channel";
import { EventEmitter } from "node:events";
import type { Server as HttpServer } from "node:http";
import { createServer, type Server as NetServer } from "node:net";
import { http } from "../../platform/node-http.js";
import type { Dispatcher } from "../dispatcher.js";
import { FastConnection, type FastServer } from "./connection.js";

const CHANNELS = ["http.server.request.start", "http.server.response.created", "http.server.response.finish"];

/** Whether a tracer has hooked `node:http`, and would see nothing of a request that went around it. */
const isTraced = (server: HttpServer): boolean =>
  server.emit !== EventEmitter.prototype.emit ||
  http.createServer.name !== "createServer" ||
  "__wrapped" in http.createServer ||
  CHANNELS.some((name) => hasSubscribers(name));

function reasonToStandAside({ options }: Dispatcher): string | undefined {
  if (options.sslCertfile) return "the server uses TLS";
  if (process.versions.bun) return "this is Bun";
  return process.versions.deno ? "this is Deno" : undefined;
}

/**
 * The server to listen on: one that reads canonical requests itself and gives other connections to `fallback`, or else
 * `fallback` alone.
 */
export function fastServerBefore(fallback: HttpServer, dispatcher: Dispatcher): NetServer {
  let hasExplained = false;
  const explain = (reason: string) => {
    if (!hasExplained) dispatcher.runtime.log.debug(`Requests go through node:http, since ${reason}`);
    hasExplained = true;
  };
  const reason = reasonToStandAside(dispatcher);
  if (reason) {
    explain(reason);
    return fallback;
  }
  // It is asked again for each connection, since a tracer may start after the server.
  const yieldsToTracer = () => {
    const isHooked = isTraced(fallback);
    if (isHooked) explain("a tracer has hooked it");
    return isHooked;
  };
  const shared: FastServer = {
    dispatcher,
    context: new AsyncResource("typewell.server"),
    attachToNode: (socket) => fallback.emit("connection", socket),
  };
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) =>
    yieldsToTracer() ? shared.attachToNode(socket) : new FastConnection(socket, shared),
  );
  return server.once("listening", () => {
    yieldsToTracer();
    // `node:http` enforces `headersTimeout` only from this event on.
    fallback.emit("listening");
    server.once("close", () => fallback.close());
  });
}
