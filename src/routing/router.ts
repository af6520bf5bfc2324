import { checkedMiddleware, type Middleware } from "../http/middleware.js";
import { checkChoice, checkOptions } from "../models/options.js";
import { checkedPrefix } from "./path.js";
import type { AddRoute, AddWebSocket, RouteOptions, RouterOptions, WebSocketOptions } from "./route-types.js";

/** The method that WebSocket routes are registered under. */
export const WEBSOCKET = "WEBSOCKET";

/** A route as it was declared, with what its routers add. */
export interface Declaration {
  readonly method: string;
  /** Where it comes from `route`: all the methods that were declared together. */
  readonly methods?: readonly string[] | undefined;
  readonly path: string;
  readonly options: RouteOptions & WebSocketOptions;
  readonly handler: (args: never, ...rest: never[]) => unknown;
  /** The middleware of its routers, outermost first. */
  readonly middleware?: readonly Middleware[] | undefined;
}

function under(outer: RouterOptions, declaration: Declaration, middleware: readonly Middleware[] = []): Declaration {
  const { method, methods, path, options, handler } = declaration;
  const prefix = checkedPrefix(outer.prefix);
  const documented = {
    tags: [...(outer.tags ?? []), ...(options.tags ?? [])],
    responses: { ...outer.responses, ...options.responses },
    throws: [outer.throws ?? [], options.throws ?? []].flat(),
  };
  return {
    method,
    methods,
    handler,
    middleware: [...middleware, ...(declaration.middleware ?? [])],
    // A path that lacks its slash is left alone, to be reported.
    path: path === "" || path.startsWith("/") ? prefix + path : path,
    options: {
      ...options,
      ...(method !== WEBSOCKET && documented),
      includeInSchema: outer.includeInSchema !== false && options.includeInSchema !== false,
      dependencies: [...(outer.dependencies ?? []), ...(options.dependencies ?? [])],
    },
  };
}

function checkRouterOptions(options: RouterOptions): void {
  checkOptions("A router", options, "prefix tags dependencies responses throws includeInSchema");
  checkedPrefix(options.prefix);
}

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

function checkedMethods(given: unknown): string[] {
  if (!Array.isArray(given) || given.length === 0)
    throw new TypeError('route takes a list of methods first: route(["GET", "POST"], path, handler).');
  // FastAPI reads them in any case.
  const methods = given.map((method) => `${method}`.toUpperCase());
  for (const method of methods) checkChoice("route: a method", method, METHODS);
  return [...new Set(methods)];
}

/**
 * A group of routes that an app, or another router, includes.
 *
 * @example
 * const items = new Router({ prefix: "/items", tags: ["items"] });
 * items.get("/{id}", { params: { id: t.int() } }, ({ id }) => db.findItem(id));
 * app.include(items);
 */
export class Router<Prefix extends string = string> {
  readonly #options: RouterOptions;
  readonly #entries: (Declaration | { router: Router; options: RouterOptions })[] = [];
  readonly #middleware: Middleware[] = [];
  readonly #includers = new Set<Router>();

  /**
   * Adds a GET route, which also handles HEAD.
   *
   * @example
   * app.get("/items/{id}", { params: { id: t.int() }, response: Item }, ({ id }) => db.findItem(id));
   */
  readonly get: AddRoute<Prefix> = this.#adder("GET");
  /**
   * Adds a POST route.
   *
   * @example
   * app.post("/items", { params: { item: Item }, response: Item, status: 201 }, ({ item }) => db.addItem(item));
   */
  readonly post: AddRoute<Prefix> = this.#adder("POST");
  /**
   * Adds a PUT route.
   *
   * @example
   * app.put("/items/{id}", { params: { id: t.int(), item: Item } }, ({ id, item }) => db.updateItem(id, item));
   */
  readonly put: AddRoute<Prefix> = this.#adder("PUT");
  /**
   * Adds a PATCH route.
   *
   * @example
   * const params = { id: t.int(), changes: Item.partial() };
   * app.patch("/items/{id}", { params }, ({ id, changes }) => db.updateItem(id, changes));
   */
  readonly patch: AddRoute<Prefix> = this.#adder("PATCH");
  /**
   * Adds a DELETE route.
   *
   * @example
   * app.delete("/items/{id}", { params: { id: t.int() }, status: 204 }, ({ id }) => db.deleteItem(id));
   */
  readonly delete: AddRoute<Prefix> = this.#adder("DELETE");
  /** Adds a HEAD route, which goes before the GET route's. */
  readonly head: AddRoute<Prefix> = this.#adder("HEAD");
  /** Adds an OPTIONS route. */
  readonly options: AddRoute<Prefix> = this.#adder("OPTIONS");
  /**
   * Adds one handler for several methods. Each is an operation of its own, and `ctx.request.method` tells them apart.
   *
   * @example
   * app.route(["GET", "POST"], "/echo", (_, ctx) => ({ method: ctx.request.method }));
   */
  readonly route: AddRoute<
    Prefix,
    [methods: readonly ("GET" | "POST" | "PUT" | "PATCH" | "DELETE" | "HEAD" | "OPTIONS")[]]
  > = (given: unknown, path: string, ...rest: unknown[]) => {
    const methods = checkedMethods(given);
    for (const method of methods) this.#adder(method, methods)(path, ...rest);
  };
  /**
   * Adds a WebSocket. Its dependencies run before the upgrade, and their errors are HTTP errors.
   *
   * @example
   * app.websocket("/echo", async (_, socket) => {
   *   for await (const message of socket) await socket.send(message);
   * });
   */
  readonly websocket: AddWebSocket<Prefix> = this.#adder(WEBSOCKET);

  constructor(options: RouterOptions<Prefix> = {}) {
    checkRouterOptions(options);
    this.#options = options;
  }

  /**
   * Adds a middleware for this router's routes alone, inside the app's middleware. The first one is the outermost.
   *
   * @example
   * const admin = new Router({ prefix: "/admin" });
   * admin.use(csrf());
   */
  use(middleware: Middleware): void {
    this.#middleware.push(checkedMiddleware(middleware));
    this.changed();
  }

  /**
   * Adds another router's routes, those that it gets later too.
   *
   * @example
   * app.include(router, { prefix: "/v1", dependencies: [currentUser] });
   */
  include(router: Router, options: RouterOptions = {}): void {
    // An app is a router too, but its middleware and error handlers would be left behind.
    if (!(router instanceof Router) || "runtime" in router)
      throw new TypeError("include takes a Router. For an app or a handler, use mount.");
    if (this.#isUnder(router)) throw new TypeError("A router cannot include itself.");
    checkRouterOptions(options);
    this.#entries.push({ router, options });
    router.#includers.add(this);
    this.changed();
  }

  /** @internal Every route, in order. */
  declarations(): Declaration[] {
    return this.#entries
      .flatMap((entry) =>
        "router" in entry ? entry.router.declarations().map((each) => under(entry.options, each)) : entry,
      )
      .map((each) => under(this.#options, each, this.#middleware));
  }

  /** @internal Tells the apps that hold this router that what they have put together is out of date. */
  changed(): void {
    for (const includer of this.#includers) includer.changed();
  }

  #isUnder(router: Router): boolean {
    return router === this || [...this.#includers].some((includer) => includer.#isUnder(router));
  }

  #adder(method: string, methods?: readonly string[]) {
    return (path: string, ...rest: unknown[]): void => {
      const [options, handler] = (rest.length < 2 ? [{}, ...rest] : rest) as [
        Declaration["options"],
        Declaration["handler"],
      ];
      if (typeof path !== "string" || typeof handler !== "function") {
        throw new TypeError(`${method} ${path}: a route takes a path, options if any, and last its handler.`);
      }
      this.#entries.push({ method, methods, path, options: options ?? {}, handler });
      this.changed();
    };
  }
}
