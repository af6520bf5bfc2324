import type { Context } from "../http/context.js";
import type { FailureInfo } from "../http/lifecycle/failures.js";
import { checkedMiddleware, type Middleware, Mountable, mountables } from "../http/middleware.js";
import type { Reply } from "../http/response/reply.js";
import type { Logger } from "../logging/logger.js";
import { checkOptions } from "../models/options.js";
import type { Class } from "../models/types.js";
import type { OpenApiDocument } from "../openapi/options.js";
import { type Dependency, useOf } from "../routing/dependencies/dependency.js";
import type { Args, Params } from "../routing/parameters/markers.js";
import { checkedPrefix } from "../routing/path.js";
import type { MaybePromise } from "../routing/result-types.js";
import { Router } from "../routing/router.js";
import { handleHostFetch } from "./hosts/fetch.js";
import type { HostArguments } from "./hosts/host-arguments.js";
import { type FetchHandler, fromFetchHandler, type Mount, type MountOptions } from "./mounts.js";
import type { AppOptions } from "./options.js";
import { checkAppOptions } from "./options.js";
import { resolveOutsideRequest } from "./resolve.js";
import { Runtime } from "./runtime.js";

/**
 * An HTTP API: its routes, middleware, mounts, error handlers and hooks.
 *
 * @example
 * const app = new App({ title: "Shop" });
 * app.get("/items/{id}", { params: { id: t.int() }, response: Item }, ({ id }) => db.findItem(id));
 */
export class App extends Router {
  /** @internal */
  readonly runtime: Runtime;

  constructor(options: AppOptions = {}) {
    super({ dependencies: options.dependencies, responses: options.responses, throws: options.throws });
    checkAppOptions(options);
    this.runtime = new Runtime(options, () => this.declarations());
  }

  /**
   * Handles a standard `Request`, for Bun, Deno, Workers and other hosts. It is bound, and its first call starts the app.
   * From what the host passes after the request, it reads the client's address and `waitUntil`.
   *
   * @example
   * const response = await app.fetch(new Request("http://localhost/items/1"));
   */
  readonly fetch = (request: Request, ...host: unknown[]): Promise<Response> =>
    handleHostFetch(this.runtime, request, host as HostArguments);

  /** The app's logger, for what happens outside a request. */
  get log(): Logger {
    return this.runtime.options.log ?? this.runtime.log;
  }

  /**
   * Adds a middleware. The one added first is the outermost.
   *
   * @example
   * app.use(async (ctx, next) => {
   *   const start = performance.now();
   *   const response = await next();
   *   response.headers.set("server-timing", `app;dur=${performance.now() - start}`);
   *   return response;
   * });
   */
  override use(middleware: Middleware): void {
    this.runtime.middleware.push(checkedMiddleware(middleware));
    this.changed();
  }

  /**
   * Hands every request under `path` that no route matches to another app, `staticFiles(…)`, `fromNode(…)` or a fetch
   * handler.
   *
   * @example
   * app.mount("/graphql", yoga, { stripPrefix: false, dependencies: [currentUser] });
   */
  mount(path: string, target: App | Mountable | FetchHandler, options: MountOptions = {}): void {
    checkOptions("mount", options, "name stripPrefix dependencies");
    const { name, stripPrefix = true, dependencies } = options;
    if (typeof stripPrefix !== "boolean") throw new TypeError("mount: stripPrefix is true or false.");
    if (dependencies !== undefined && !Array.isArray(dependencies))
      throw new TypeError("mount: dependencies takes a list, such as [currentUser].");
    if (path.includes("{"))
      throw new TypeError(`A mount's path, "${path}", cannot have a parameter. Use a Router with that prefix.`);
    const prefix = encodeURI(checkedPrefix(path));
    if (this.runtime.mounts.some((mount) => mount.prefix === prefix)) {
      throw new TypeError(`Something is mounted at "${path}" already. Choose another path.`);
    }
    const entered = this.#toMount(mountables.get(target) ?? target, stripPrefix);
    this.runtime.mounts.push({ prefix, stripped: stripPrefix ? prefix : "", name, dependencies, target, ...entered });
    this.changed();
  }

  #toMount(target: App | Mountable | FetchHandler, stripPrefix: boolean): Pick<Mount, "handle" | "app"> {
    if (target instanceof Mountable) return { handle: (exchange) => target.handle(exchange) };
    if (target instanceof App) {
      const { runtime } = target;
      for (let outer: Runtime | undefined = this.runtime; outer; outer = outer.parent) {
        if (outer === runtime) throw new TypeError("An app cannot be mounted inside itself.");
      }
      runtime.parent = this.runtime;
      const { lifespan } = runtime;
      // One that is mounted after the outer app's start has yet to start.
      const handle: Mount["handle"] = (exchange) =>
        lifespan.state === "started" ? runtime.handle(exchange) : lifespan.start().then(() => runtime.handle(exchange));
      return { handle, app: runtime };
    }
    if (typeof target === "function" || typeof target?.fetch === "function")
      return { handle: fromFetchHandler(target, stripPrefix) };
    throw new TypeError("mount takes an App, staticFiles(…) or a fetch handler. For a router, use include.");
  }

  /**
   * Handles errors of a class. Where several handlers fit, the one for the nearest class runs. One that returns nothing,
   * or throws the same error, leaves it to the built-in response.
   *
   * @example
   * class NotFound extends Error {}
   * app.onError(NotFound, (error) => reply.json({ detail: error.message }, { status: 404 }));
   */
  onError<E>(
    type: Class<E>,
    handler: (error: E, ctx: Context) => MaybePromise<Reply | Response | undefined> | MaybePromise<void>,
  ): void {
    if (typeof type !== "function" || typeof handler !== "function") {
      throw new TypeError("onError takes a class and a handler: onError(Error, (error, ctx) => reply).");
    }
    this.runtime.errors.add(type, handler);
  }

  /**
   * Calls `hook` once for each unexpected error, wherever it happens: for an error tracker. It changes no response.
   *
   * @example
   * app.onFailure((error, { source }) => Sentry.captureException(error, { tags: { source } }));
   */
  onFailure(hook: (error: unknown, info: FailureInfo) => unknown): void {
    if (typeof hook !== "function") throw new TypeError("onFailure takes a function: (error, { source, ctx }) => ….");
    this.runtime.failureHooks.push(hook);
  }

  /**
   * Runs a function before the first request. If it fails, the app does not start.
   *
   * @example
   * app.onStartup(() => db.migrate());
   */
  onStartup(hook: () => unknown): void {
    if (this.runtime.lifespan.state === "started")
      throw new TypeError(
        "The app has started, so this onStartup hook would never run. Add it before what starts the app.",
      );
    this.runtime.lifespan.startupHooks.push(hook);
  }

  /**
   * Runs a function after the last request, while app-scoped dependencies are still open.
   *
   * @example
   * app.onShutdown(() => db.close());
   */
  onShutdown(hook: () => unknown): void {
    this.runtime.lifespan.shutdownHooks.push(hook);
  }

  /**
   * Replaces a dependency wherever this app uses it, for a test. Returns the function that undoes that.
   *
   * @example
   * const restore = app.override(currentUser, dependency(() => ({ id: 1, name: "Ada" })));
   * await client.get("/me");
   * restore();
   */
  override<T>(
    original: Dependency<T>,
    // Where `Provided` gave both an iterable and its item, either will do.
    replacement: Dependency<
      NoInfer<
        | T
        | ([NonNullable<T>] extends [object & (AsyncIterable<infer Item> | Iterable<infer Item>)]
            ? [NonNullable<T>, Item & AsyncIterableIterator<Item> & IterableIterator<Item>] extends [Item, T]
              ? Item | AsyncIterable<Item> | Iterable<Item>
              : never
            : never)
      >
    >,
  ): () => void {
    const { overrides } = this.runtime;
    const { definition } = useOf(original, "The first argument of override");
    const before = overrides.get(definition);
    const use = useOf(replacement, "The second argument of override");
    overrides.set(definition, use);
    this.changed();
    return () => {
      if (overrides.get(definition) !== use) return;
      if (before) overrides.set(definition, before);
      else overrides.delete(definition);
      this.changed();
    };
  }

  /**
   * Runs a function with dependencies, for a script or a task. App-scoped ones stay open until `close`.
   *
   * @example
   * await app.resolve({ database }, ({ database }) => database.migrate());
   * await app.close();
   */
  resolve<P extends Params, R>(params: P, run: (args: Args<P>, ctx: Context) => R): Promise<Awaited<R>> {
    const result = resolveOutsideRequest(this.runtime, params, (args, ctx) => run(args as Args<P>, ctx) as Awaited<R>);
    this.runtime.lifespan.track(result.catch(() => {}));
    // A promise of its own, so that a failure which the caller ignores is still reported.
    return result.then();
  }

  /**
   * The OpenAPI 3.1 document. The app does not have to be started.
   *
   * @example
   * await writeFile("openapi.json", JSON.stringify(app.openapi()));
   */
  openapi(): OpenApiDocument {
    return this.runtime.document() as OpenApiDocument;
  }

  /**
   * Resolves when background tasks and cleanups have ended, for a host that freezes the process after a response. The
   * app stays open. A background task must not await it, since it would wait for itself.
   *
   * @example
   * const response = await app.fetch(request);
   * await app.idle();
   */
  idle(): Promise<void> {
    // The outermost app finishes the requests of those that are mounted in it.
    let { runtime } = this;
    while (runtime.parent) runtime = runtime.parent;
    return runtime.lifespan.idle();
  }

  /**
   * Waits for requests and background tasks, runs the shutdown hooks, and closes app-scoped dependencies.
   *
   * @example
   * await app.close();
   */
  close(): Promise<void> {
    return this.runtime.lifespan.stop(this.runtime.limits.shutdownTimeout);
  }

  /** @internal */
  override changed(): void {
    this.runtime.invalidate();
    super.changed();
  }
}
