import type { App } from "../app/app.js";
import type { ServeOptions, Server } from "./options.js";

/** Starts an app, and serves it on `node:http`. */
export async function serve(app: App, options: ServeOptions = {}): Promise<Server> {
  const { listen } = await import("./listen.js");
  return listen(app.runtime, options);
}
