import { App } from "../app/app.js";
import { OWN_CODE } from "../platform/bundle.js";
import { isWorkers } from "../platform/workers.js";
import type { ServeOptions, Server } from "../server/options.js";
import { pendingLoads } from "./loading/pending-loads.js";

/**
 * Starts an app and serves it, until `close()`, SIGTERM or SIGINT. It resolves once the server listens. For `reload`
 * and `workers`, give a target such as `"main.ts:app"` in place of the app, since each process must load its own.
 *
 * @example
 * const server = await serve(app, { port: 8000 });
 * console.log(server.url);
 */
export async function serve(app: App | string, options: ServeOptions = {}): Promise<Server> {
  if (typeof app !== "string" && !(app instanceof App))
    throw new TypeError('serve takes an App, or a target such as "main.ts:app".');
  if (isWorkers())
    throw new Error("serve cannot listen on Cloudflare Workers. Write `export default app` in its place.");
  if (typeof app === "string" && OWN_CODE === undefined) {
    throw new TypeError(
      `serve cannot load "${app}" from inside a bundle. Give it the app itself. For workers or reload, leave typewell out of the bundle.`,
    );
  }
  for (const loading of pendingLoads) {
    // Whoever loads the file reports it, since the file may not await this call.
    if (loading.isCaller()) return new Promise(() => loading.fail());
  }
  // An app that is only tested, or runs on another host, does not pay for loading the server.
  const [{ startServer }, { serveConfigOf }, { findTarget }] = await Promise.all([
    import("./start-server.js"),
    import("./serve-config.js"),
    import("./loading/target.js"),
  ]);
  const config = serveConfigOf(options);
  if (typeof app !== "string" && (config.reload || config.factory || (options.workers ?? 1) > 1))
    throw new TypeError('For reload, workers and factory, serve needs a target in place of the app: "main.ts:app".');
  const { url, port, close } = await startServer(typeof app === "string" ? findTarget(app) : app, config, "script");
  return { url, port, close };
}
