import { readFileSync } from "node:fs";
import type { Server as HttpServer, IncomingMessage, ServerOptions, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { toTimeout } from "../../http/limits.js";
import { http } from "../../platform/node-http.js";
import type { Dispatcher } from "../dispatcher.js";
import type { ServeOptions } from "../options.js";
import { flushBatch } from "../response-batch.js";
import { codeOf, StartError } from "../start-error.js";
import { admit, handleClientError } from "./client-errors.js";
import { ServerIncoming } from "./incoming.js";
import { startInTurn } from "./pipelining.js";
import { bodyLengthOf } from "./request-head.js";
import { closeQueuedResponses, connectionOf, trackResponse } from "./responses.js";
import { upgrade } from "./upgrade.js";

function readPem(flag: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new StartError(`${path} cannot be read (${codeOf(error)}). Give ${flag} the path of a PEM file.`);
  }
}

async function createSecure(settings: ServerOptions, certfile: string, keyfile = certfile): Promise<HttpServer> {
  const pems = { cert: readPem("--ssl-certfile", certfile), key: readPem("--ssl-keyfile", keyfile) };
  const https = await import("node:https");
  try {
    return https.createServer({ ...settings, ...pems, handshakeTimeout: settings.headersTimeout });
  } catch (error) {
    throw new StartError(
      `The certificate and key cannot be used (${(error as Error).message}). ` +
        "Give --ssl-certfile a PEM certificate, and --ssl-keyfile its key without a password.",
    );
  }
}

/** Makes the server of `node:http` or `node:https` that feeds a dispatcher, with the app's limits. */
export async function httpServerFor(dispatcher: Dispatcher, options: ServeOptions): Promise<HttpServer> {
  const { runtime, connections } = dispatcher;
  const { limits } = runtime;
  const headersTimeout = toTimeout(limits.headersTimeout);
  const settings: ServerOptions & { shouldUpgradeCallback(request: IncomingMessage): boolean } = {
    maxHeaderSize: Math.max(1, Math.min(Math.floor(limits.headerSize), 2 ** 31 - 1)),
    // `Connections` closes idle ones. Node would set and clear a timer for each request, which costs 3% of a small one.
    keepAliveTimeout: 0,
    headersTimeout,
    connectionsCheckingInterval: Math.min(1000, Math.ceil(headersTimeout / 4)),
    // It would abort an upload that takes five minutes. `bodyTimeout` limits silence instead.
    requestTimeout: 0,
    // `admit` checks it, and explains its 400.
    requireHostHeader: false,
    // Node 26 keeps parsing the body of a request that it hands to `upgrade`, so that one could not be reattached.
    // Versions without this option stop at the end of the head.
    shouldUpgradeCallback: (request) => bodyLengthOf(request) === 0,
  };
  const { sslCertfile, sslKeyfile } = options;
  const server = sslCertfile ? await createSecure(settings, sslCertfile, sslKeyfile) : http.createServer(settings);
  const connectionEvent = sslCertfile ? "secureConnection" : "connection";
  /** A connection is announced again after each upgrade that is declined. */
  const attached = new WeakSet<Socket>();
  // Node would silently drop the headers after the first thousand. `headerSize` bounds their number.
  server.maxHeadersCount = 0;
  server.on(connectionEvent, (socket: Socket) => {
    const connection = connectionOf(socket, dispatcher);
    if (attached.has(socket)) return;
    attached.add(socket);
    socket.on("close", () => closeQueuedResponses(connection));
    // Node's own listener ends the socket, and a response that is ready must go out before that.
    socket.prependListener("end", flushBatch);
  });
  if (sslCertfile) server.on("connection", (socket) => connections.addUnderlying(socket));
  const onRequest = (awaitsContinue: boolean) => (request: IncomingMessage, response: ServerResponse) => {
    const connection = trackResponse(response, dispatcher);
    if (connection.responses.length > 1) flushBatch();
    const isAdmitted = admit(request, response, dispatcher);
    startInTurn(connection, () => {
      if (isAdmitted)
        dispatcher.dispatch(new ServerIncoming(request, response, connection, dispatcher, false, awaitsContinue));
    });
  };
  server.on("request", onRequest(false));
  server.on("checkContinue", onRequest(true));
  // Node would send the same, but unseen.
  server.on("checkExpectation", (_, response) => {
    trackResponse(response, dispatcher);
    response.writeHead(417).end();
  });
  const onUpgrade = (request: IncomingMessage, _: unknown, head: Buffer) =>
    upgrade(dispatcher, request, head, (socket) => server.emit(connectionEvent, socket));
  server.on("upgrade", onUpgrade);
  // Node would close the connection at once, before the responses to earlier requests.
  server.on("connect", onUpgrade);
  server.on("clientError", (error, socket) => handleClientError(error, socket as Socket, dispatcher));
  return server;
}
