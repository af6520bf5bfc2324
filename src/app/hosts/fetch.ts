import { HttpError } from "../../http/errors.js";
import { Reply } from "../../http/response/reply.js";
import type { Runtime } from "../runtime.js";
import { clientOf, currentWaitUntil, type HostArguments, waitUntilOf } from "./host-arguments.js";
import { FetchIncoming } from "./incoming.js";
import { CLOSING, toResponse } from "./response.js";

/** `app.fetch`. `host` is what came after the request. */
export async function handleHostFetch(runtime: Runtime, request: Request, host: HostArguments): Promise<Response> {
  const incoming = new FetchIncoming(request, runtime.lifespan, clientOf(request, host));
  const waitUntil = waitUntilOf(host);
  if (!waitUntil) return handleFetch(runtime, incoming);
  const responding = currentWaitUntil.run(waitUntil, handleFetch, runtime, incoming);
  // Other requests may wait for the start that this one began, so it must go on if the client leaves.
  waitUntil(responding.catch(() => {}));
  return responding;
}

/** Handles a standard `Request`, having started the app if need be. */
export async function handleFetch(runtime: Runtime, incoming: FetchIncoming): Promise<Response> {
  const { lifespan } = runtime;
  // Even a started app waits, so that a value from `AsyncLocalStorage.enterWith` does not reach the caller.
  await lifespan.start();
  const exchange = runtime.open(incoming);
  // App-scoped dependencies may be closed already.
  const reply =
    lifespan.state === "closing"
      ? runtime.errors.respond(new HttpError(503, CLOSING), exchange)
      : runtime.handle(exchange);
  if (reply instanceof Reply && !exchange.pending) return toResponse(reply, exchange, runtime, incoming);
  const abortRequest = () => exchange.abort(CLOSING);
  lifespan.abortCallbacks.add(abortRequest);
  const responding = Promise.resolve(reply).then((made) => {
    lifespan.abortCallbacks.delete(abortRequest);
    return toResponse(made, exchange, runtime, incoming);
  });
  lifespan.trackRequest(responding.catch((error) => runtime.finish(exchange, error)));
  return responding;
}
