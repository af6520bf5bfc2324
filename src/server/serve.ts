import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { App } from "../app/app.js";
import { toDelay } from "../http/limits.js";
import { Reply } from "../http/reply.js";
import { NodeIncoming } from "./incoming.js";
import { send } from "./send.js";

/** The options of `serve`. */
export interface ServeOptions {
  /** 127.0.0.1 by default. */
  host?: string;
  /** 8000 by default; 0 takes any free one. */
  port?: number;
  accessLog?: boolean;
}

/** A server that is listening. */
export interface Server {
  readonly url: string;
  readonly port: number;
  /** Stops listening, finishes the requests in hand, and closes the app. */
  close(): Promise<void>;
}

/** Starts an app, and serves it on `node:http`. */
export async function serve(app: App, options: ServeOptions = {}): Promise<Server> {
  const { runtime } = app;
  const { host = "127.0.0.1", port = 8000 } = options;
  await runtime.lifespan.start();

  function answer(request: IncomingMessage, response: ServerResponse, awaitsContinue = false): void {
    const exchange = runtime.open(new NodeIncoming(request, response, false, awaitsContinue));
    const reply = runtime.handle(exchange);
    if (reply instanceof Reply) send(reply, response, exchange, runtime);
    else reply.then((made) => send(made, response, exchange, runtime));
  }

  const { limits } = runtime;
  const server = createServer(
    { maxHeaderSize: limits.headerSize, keepAliveTimeout: toDelay(limits.keepAliveTimeout) },
    answer,
  );
  server.on("checkContinue", (request, response) => answer(request, response, true));
  await once(server.listen(port, host), "listening");
  const bound = (server.address() as AddressInfo).port;
  return {
    url: `http://${host}:${bound}`,
    port: bound,
    async close() {
      server.close();
      await app.close().finally(() => server.closeAllConnections());
    },
  };
}
