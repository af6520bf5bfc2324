import type { App } from "../app/app.js";
import { handleFetch } from "../app/hosts/fetch.js";
import { FetchIncoming } from "../app/hosts/incoming.js";
import { toResponse } from "../app/hosts/response.js";
import { HeaderMap, type HeadersInput } from "../http/headers.js";
import { unlessAborted } from "../http/lifecycle/waiting.js";
import type { UrlParams } from "../http/url.js";
import { checkOptions } from "../models/options.js";
import { FramedIncoming, ResponseBuffers } from "./connection.js";
import { CookieJar } from "./cookie-jar.js";
import { type TestRequest, toRequest, urlOf, withLength } from "./request.js";
import { connect, type TestSocket } from "./socket.js";

/** Sends a request. A redirect is returned, not followed. */
export type TestMethod = <Query extends object = object, Form extends object = object>(
  path: string,
  // An interface has no index signature, so it never fits `UrlParams` itself. Its keys are checked one by one. A
  // function that is annotated as a `TestMethod` sees `UrlParams`.
  request?: TestRequest<
    | UrlParams
    | (Query extends unknown
        ? [keyof Query] extends [never]
          ? UrlParams
          : Query & { [K in keyof Query]: UrlParams[string] }
        : never),
    | UrlParams
    | (Form extends unknown
        ? [keyof Form] extends [never]
          ? UrlParams
          : Form & { [K in keyof Form]: UrlParams[string] }
        : never)
  >,
) => Promise<Response>;

/** Calls an app in process, and keeps its cookies. */
export interface TestClient {
  /**
   * Sends a GET request. A redirect is returned, not followed.
   *
   * @example
   * const response = await client.get("/items", { query: { limit: 5 } });
   */
  readonly get: TestMethod;
  /**
   * Sends a POST request.
   *
   * @example
   * const response = await client.post("/items", { json: { name: "Tea", price: 4.5 } });
   */
  readonly post: TestMethod;
  /**
   * Sends a PUT request.
   *
   * @example
   * const response = await client.put("/avatar", { files: { photo: new File(["…"], "ada.png") } });
   */
  readonly put: TestMethod;
  /**
   * Sends a PATCH request.
   *
   * @example
   * const response = await client.patch("/items/1", { json: { price: 3 } });
   */
  readonly patch: TestMethod;
  /**
   * Sends a DELETE request.
   *
   * @example
   * const response = await client.delete("/items/1", { headers: { authorization: "Bearer token" } });
   */
  readonly delete: TestMethod;
  readonly head: TestMethod;
  readonly options: TestMethod;
  /**
   * Opens a WebSocket. A denied handshake rejects with an error that has the response's `status` and `response`.
   *
   * @example
   * const socket = await client.websocket("/echo");
   * socket.send("hello");
   * expect(await socket.receive()).toBe("hello");
   * await socket.close();
   */
  websocket<Query extends object & { [K in keyof Query]: UrlParams[string] } = UrlParams>(
    path: string,
    request?: Pick<TestRequest<Query>, "query" | "headers">,
  ): Promise<TestSocket>;
  /**
   * Closes the app, once its background tasks are done.
   *
   * @example
   * afterAll(() => client.close());
   */
  close(): Promise<void>;
}

/** The options of `testClient`. */
export interface TestClientOptions {
  /** Sent with every request and WebSocket handshake. A request's own header of the same name replaces one. */
  headers?: HeadersInput | undefined;
}

/** As in Starlette. */
const CLIENT = { host: "testclient", port: 50000 };

/**
 * A client for tests, with no socket. Its first request starts the app.
 *
 * @example
 * const client = testClient(app);
 * const response = await client.post("/items", { json: { name: "Tea", price: 4.5 } });
 * expect(response.status).toBe(201);
 * await client.close();
 */
export function testClient(app: App, options: TestClientOptions = {}): TestClient {
  checkOptions("testClient", options, "headers");
  const shared = new HeaderMap().assign(options.headers);
  const { runtime } = app;
  const { lifespan } = runtime;
  const jar = new CookieJar();
  const buffers = new ResponseBuffers();

  function prepare(method: string, path: string, given: TestRequest) {
    const url = urlOf(path, given.query);
    const headers = new HeaderMap([...shared.lines]).assign(given.headers);
    return { url, request: toRequest(method, url, { ...given, headers }, jar.pairsFor(url)) };
  }

  const sender =
    (method: string): TestMethod =>
    async (path, given = {}) => {
      const { url, request } = prepare(method, path, given);
      const { signal } = await withLength(request, given);
      signal.throwIfAborted();
      const responding = handleFetch(runtime, new FramedIncoming(request, lifespan, CLIENT));
      // As with `fetch`, an abort rejects. The app goes on, and sees a disconnect.
      const response = await unlessAborted(responding, signal);
      jar.store(response.headers.getSetCookie(), url);
      return buffers.wrap(response, signal);
    };

  async function websocket(path: string, given: TestRequest = {}): Promise<TestSocket> {
    const { url, request } = prepare("GET", path, given);
    await lifespan.start();
    const incoming = new FetchIncoming(request, lifespan, CLIENT, true);
    const exchange = runtime.open(incoming);
    const reply = await runtime.handle(exchange);
    jar.store(reply.headers.getSetCookie(), url);
    const { runWebSocket, status } = reply;
    if (!runWebSocket) {
      const response = buffers.wrap(toResponse(reply, exchange, runtime, incoming), request.signal);
      throw Object.assign(new Error(`The WebSocket was refused with ${status}.`), { status, response });
    }
    return connect((raw) => {
      const interrupt = () => raw.close(1001, "The app is closing");
      lifespan.shutdownListeners.add(interrupt);
      const running = runWebSocket(raw).then(() => {
        lifespan.shutdownListeners.delete(interrupt);
        return exchange.finish();
      });
      lifespan.track(running);
      return running;
    }, exchange.limits.wsMessageSize);
  }

  return {
    get: sender("GET"),
    post: sender("POST"),
    put: sender("PUT"),
    patch: sender("PATCH"),
    delete: sender("DELETE"),
    head: sender("HEAD"),
    options: sender("OPTIONS"),
    websocket,
    close: () => buffers.settle().then(() => app.close()),
  };
}
