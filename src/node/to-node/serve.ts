import type { ServerResponse } from "node:http";
import type { Runtime } from "../../app/runtime.js";
import { abortError, HttpError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { SHUTTING_DOWN } from "../../http/request/incoming.js";
import { plainError } from "../../http/response/problem.js";
import { bytesOf, isStream, type Reply } from "../../http/response/reply.js";
import { phraseOf } from "../../http/status.js";
import { abortConnection, sendStream } from "../messages/send-stream.js";
import { setHeaders } from "../messages/set-headers.js";

/** Sends a reply. It resolves once that is over, to the error that interrupted it, if any. */
export type Send = (reply: Reply) => Promise<unknown>;

/** Starts the app if need be, and gives its reply or that to `rejection`. It never rejects. */
async function replyTo(runtime: Runtime, exchange: Exchange, rejection: HttpError | undefined): Promise<Reply> {
  const { lifespan, errors } = runtime;
  try {
    if (lifespan.state !== "started") await lifespan.start();
  } catch (error) {
    // The app's error handlers may need what has failed to start.
    exchange.reportFailure(error, "handler", "The app could not start");
    return exchange.adopt(plainError(runtime, 500, phraseOf(500)));
  }
  // App-scoped dependencies may be closed already.
  if (lifespan.state === "closing") return errors.respond(new HttpError(503, SHUTTING_DOWN), exchange);
  return rejection ? errors.respond(rejection, exchange) : runtime.handle(exchange);
}

/** Takes a request through the app, from its start to its cleanup. `app.close()` waits for all of it. */
export function serveRequest(
  runtime: Runtime,
  exchange: Exchange,
  response: ServerResponse,
  send: Send,
  rejection?: HttpError,
): void {
  const { lifespan } = runtime;
  const abort = () => {
    exchange.abort(SHUTTING_DOWN);
    abortConnection(response, "destroy");
  };
  const fail = (error: unknown) => {
    exchange.reportFailure(error, "handler", "The response could not be sent");
    abortConnection(response, "destroy");
    return error;
  };
  const finish = (failure: unknown) => {
    lifespan.abortCallbacks.delete(abort);
    runtime.finish(exchange, failure);
  };
  lifespan.abortCallbacks.add(abort);
  const responding = replyTo(runtime, exchange, rejection);
  lifespan.trackRequest(responding.then((reply) => lifespan.track(send(reply).catch(fail).then(finish))));
}

/** Writes a reply with `setHeader`, `writeHead` and bytes alone, which hosts patch and mock. */
export async function sendReply(reply: Reply, response: ServerResponse, exchange: Exchange): Promise<unknown> {
  if (response.headersSent) {
    const reason = "The host has responded already";
    exchange.abort(reason);
    return abortError(reason);
  }
  const lines = reply.seal();
  // A length that the host has set is not this body's.
  response.removeHeader("content-length");
  setHeaders(response, lines);
  response.writeHead(reply.status);
  const body = exchange.incoming.method === "HEAD" ? null : reply.body;
  if (isStream(body)) return sendStream(body, reply, response, exchange);
  return new Promise<void>((resolve) => {
    if (response.destroyed) return resolve();
    response.once("finish", resolve).once("close", resolve).end(bytesOf(body));
  });
}
