import { AsyncLocalStorage } from "node:async_hooks";
import type { Client } from "../../http/request/incoming.js";

/** What hosts pass to a fetch handler after the request. */
interface HostArgument {
  /** Bun's server. */
  requestIP?(request: Request): { address: string; port: number } | null;
  /** Deno's connection. A Unix socket has no host name. */
  remoteAddr?: { hostname?: string; port?: number };
  /** The execution context: Workers pass it after `env`, and Netlify and Vercel in its place. */
  waitUntil?(work: Promise<unknown>): void;
}

/** They may be anything: `requests.map(app.fetch)` passes an index and an array. */
export type HostArguments = readonly (HostArgument | null | undefined)[];

type WaitUntil = (work: Promise<unknown>) => void;

export function clientOf(request: Request, [host]: HostArguments): Client | undefined {
  if (typeof host?.requestIP === "function") {
    const peer = host.requestIP(request);
    return peer ? { host: peer.address, port: peer.port } : undefined;
  }
  const { hostname, port = 0 } = host?.remoteAddr ?? {};
  return typeof hostname === "string" ? { host: hostname, port } : undefined;
}

export function waitUntilOf(host: HostArguments): WaitUntil | undefined {
  const context = host.findLast((argument) => typeof argument?.waitUntil === "function");
  return context?.waitUntil?.bind(context);
}

/**
 * The `waitUntil` of the request being handled. Each request waits for its own work alone: Workers drop the promises of
 * a request that has ended, and one that waited for those would never end.
 */
export const currentWaitUntil = new AsyncLocalStorage<WaitUntil>();
