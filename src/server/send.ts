import type { ServerResponse } from "node:http";
import type { Runtime } from "../app/runtime.js";
import { abortError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import { isStream, type Reply } from "../http/reply.js";
import { type ByteStream, END } from "../http/stream.js";

/** Copies a stream to the client at the client's pace. It resolves to what broke it off, if anything did. */
function pump(body: ByteStream, response: ServerResponse, exchange: Exchange): Promise<unknown> {
  return new Promise((resolve) => {
    const leave = () => {
      if (response.writableFinished) return resolve(undefined);
      exchange.abort("The client left");
      resolve(abortError("The client left"));
    };
    if (response.destroyed) return leave();
    response.once("close", leave);
    response.flushHeaders();
    const copy = async () => {
      for (let chunk = await body.read(); chunk !== END; chunk = await body.read()) {
        if (response.destroyed) return;
        if (!response.write(chunk)) await new Promise((drained) => response.once("drain", drained));
      }
      response.end();
    };
    copy().catch((err) => {
      if (!exchange.isEchoOfAbort(err)) exchange.log.error({ err }, "A stream broke off");
      resolve(err);
      // Without the last chunk, the client can tell that the answer is not whole.
      response.socket?.destroySoon();
    });
  });
}

/** Writes a reply, and then lets the app finish the request. */
export function send(reply: Reply, response: ServerResponse, exchange: Exchange, runtime: Runtime): void {
  const lines = reply.seal();
  const body = exchange.incoming.method === "HEAD" ? null : reply.body;
  response.writeHead(reply.status, lines);
  if (isStream(body)) {
    runtime.lifespan.track(pump(body, response, exchange).then((failure) => runtime.finish(exchange, failure)));
    return;
  }
  if (body === null) response.end();
  else response.end(body, "latin1");
  if (!exchange.pending) return;
  const sent = new Promise((resolve) => (response.destroyed ? resolve(undefined) : response.once("close", resolve)));
  runtime.lifespan.track(sent.then(() => runtime.finish(exchange)));
}
