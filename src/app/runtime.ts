import type { Context } from "../http/context.js";
import { type AppState, Exchange } from "../http/exchange.js";
import type { FailureHook, FailureInfo } from "../http/lifecycle/failures.js";
import { type AllLimits, DEFAULT_LIMITS, withLimits } from "../http/limits.js";
import type { Middleware } from "../http/middleware.js";
import { type Incoming, NO_REQUEST, SHUTTING_DOWN } from "../http/request/incoming.js";
import type { Reply } from "../http/response/reply.js";
import type { LinkParams } from "../http/url.js";
import { defaultLogger } from "../logging/default-logger.js";
import type { Logger } from "../logging/logger.js";
import { wrapUserLogger } from "../logging/user-logger.js";
import type { Messages } from "../models/issues.js";
import type { JsonSchema } from "../models/types.js";
import type { Definition, Use } from "../routing/dependencies/dependency.js";
import { Singletons } from "../routing/dependencies/singletons.js";
import { checkedPrefix } from "../routing/path.js";
import type { Route } from "../routing/route.js";
import type { Declaration } from "../routing/router.js";
import { type Assembly, assemble } from "./assembly.js";
import { ErrorHandlers } from "./errors/handlers.js";
import { warnOfNodeHandlers } from "./hosts/node-handlers.js";
import type { Instrumentation } from "./instrumentation.js";
import { Lifespan } from "./lifespan.js";
import type { Mount } from "./mounts.js";
import type { AppOptions } from "./options.js";
import { type Match, type RequestKind, type RouteTable, toggleTrailingSlash } from "./route-table.js";

/**
 * The request handling behind an `App`. A transport calls `lifespan.start()` once; then for each request `open`,
 * `handle` and, when the response has been sent or aborted, `finish`.
 */
export class Runtime implements AppState {
  readonly middleware: Middleware[] = [];
  readonly mounts: Mount[] = [];
  readonly failureHooks: FailureHook[] = [];
  readonly overrides = new Map<Definition, Use>();
  readonly errors: ErrorHandlers;
  readonly singletons = new Singletons(() => this.open(NO_REQUEST));
  readonly messages: Messages | undefined;
  readonly lifespan: Lifespan = new Lifespan({
    check: () => warnOfNodeHandlers(this.routes, this),
    open: () => this.openResources(),
    close: () => this.closeResources(),
    children: () => this.children.map(({ lifespan }) => lifespan),
  });
  /** The app that this one is mounted in. */
  parent: Runtime | undefined;
  // A server's flags may replace these before the start.
  limits: AllLimits;
  rootPath: string;
  debug: boolean | undefined;
  logger: Logger | undefined;
  workers = 1;
  /** Whether `--workers` runs it. Even a single worker runs beside its successor for a while. */
  isInWorkerPool = false;
  /** Whether `typewell dev` runs it. */
  dev = false;
  /** Replaced whenever the declarations change, so that a cache can tell that it is stale. */
  revision = {};
  private ownInstrumentation: Instrumentation | undefined;
  private assembly: Assembly | undefined;

  constructor(
    readonly options: AppOptions,
    private readonly declarations: () => Declaration[],
  ) {
    this.limits = withLimits(DEFAULT_LIMITS, options.limits);
    this.rootPath = checkedPrefix(options.rootPath);
    this.debug = options.debug;
    this.logger = options.log;
    this.messages = options.messages;
    this.errors = new ErrorHandlers(this);
  }

  get usesProblems(): boolean {
    return this.options.errors === "problem";
  }

  get log(): Logger {
    if (this.options.log) return wrapUserLogger(this.options.log);
    if (!this.logger && this.parent) return this.parent.log;
    this.logger ??= defaultLogger();
    return this.logger;
  }

  get isDev(): boolean {
    return this.parent?.isDev ?? this.dev;
  }

  get isDebug(): boolean {
    return this.debug ?? this.parent?.isDebug ?? false;
  }

  get instrumentation(): Instrumentation | undefined {
    return this.parent?.instrumentation ?? this.ownInstrumentation;
  }

  instrumentWith(instrumentation: Instrumentation): void {
    this.ownInstrumentation = instrumentation;
    this.invalidate();
  }

  /** A mounted app's failures also go to the hooks of the apps around it. A shutdown waits for the hooks. */
  reportFailure(error: unknown, info: FailureInfo): void {
    for (const hook of this.failureHooks) {
      const running = (async () => hook(error, info))();
      this.lifespan.track(running.catch((err) => info.ctx.log.error({ err }, "An onFailure hook failed")));
    }
    this.parent?.reportFailure(error, info);
  }

  /** The mounted apps. */
  get children(): Runtime[] {
    return this.mounts.flatMap(({ app }) => (app instanceof Runtime ? app : []));
  }

  /** The user's routes, checked. */
  get routes(): readonly Route[] {
    return this.assembled().declared;
  }

  open(incoming: Incoming, rootPath = this.rootPath): Exchange {
    return new Exchange(incoming, this, rootPath);
  }

  /** It never throws or rejects: every error is a reply. */
  handle(exchange: Exchange): Reply | Promise<Reply> {
    try {
      const { handle } = this.assembly ?? this.assembled();
      if (exchange.rootPath !== "" && !exchange.outer)
        exchange.path = this.pathInside(exchange.path, exchange.rootPath);
      return handle(exchange);
    } catch (error) {
      // A route that was added after the start has a mistake.
      return this.errors.respond(error, exchange);
    }
  }

  /** Closes the request's streams, runs its background tasks and cleans up. A shutdown waits for that. */
  finish(exchange: Exchange, failure?: unknown): void {
    if (exchange.pending) this.lifespan.track(exchange.finish(failure), () => exchange.abort(SHUTTING_DOWN));
  }

  /** What `ctx.route` will be for a request, before any middleware has run. */
  routeFor(request: RequestKind, path: string, rootPath = ""): Context["route"] {
    return this.lookUp(request, path, rootPath, routeAt);
  }

  /** Whether a request is for a route or a mount, or would be redirected to one, before any middleware has run. */
  matches(request: RequestKind, path: string, rootPath = ""): boolean {
    return this.lookUp(request, path, rootPath, isMatchAt);
  }

  /** Follows a request into the mounted apps, and passes what the innermost one finds to `read`. */
  private lookUp<T>(request: RequestKind, path: string, rootPath: string, read: ReadMatch<T>, prefix = ""): T {
    const { table } = this.assembled();
    const inside = this.pathInside(path, rootPath);
    const found = table.find(request, inside, []);
    if (!found || "route" in found || !(found.app instanceof Runtime))
      return read(found, prefix, table, request, inside);
    return found.app.lookUp(request, inside.slice(found.stripped.length), "", read, prefix + found.stripped);
  }

  /** Removes a `rootPath` that a proxy left on. A host has removed its own prefix, which must not be removed twice. */
  private pathInside(path: string, rootPath: string): string {
    return rootPath !== "" && rootPath === this.rootPath ? this.assembled().table.withoutRoot(path, rootPath) : path;
  }

  pathOf(name: string, params: LinkParams): string | undefined {
    return this.assembled().table.pathOf(name, params);
  }

  document(): JsonSchema {
    return this.assembled().document();
  }

  invalidate(): void {
    this.revision = {};
    this.assembly = undefined;
  }

  private assembled(): Assembly {
    this.assembly ??= assemble(this, this.declarations());
    return this.assembly;
  }

  private async openResources(): Promise<void> {
    const { routes, guards } = this.assembled().table;
    for (const { graph } of [...routes, ...guards.values()]) {
      for (const step of graph.steps) if (step.definition.scope === "app") await this.singletons.of(step).start();
    }
    for (const child of this.children) await child.lifespan.start();
  }

  private async closeResources(): Promise<unknown[]> {
    const errors: unknown[] = [];
    for (const child of this.children)
      await child.lifespan.stop(child.limits.shutdownTimeout).catch((error) => errors.push(error));
    errors.push(...(await this.singletons.close()));
    // Pipelines hold the values that were just closed.
    this.invalidate();
    return errors;
  }
}

/** `prefix` is what the mounts on the way have removed, and `path` is the rest. */
type ReadMatch<T> = (
  found: Match | undefined,
  prefix: string,
  table: RouteTable,
  request: RequestKind,
  path: string,
) => T;

const routeAt: ReadMatch<Context["route"]> = (found, prefix) => {
  if (!found || !("route" in found)) return undefined;
  const { method, path, name } = found.route;
  return { method, path: prefix ? decodeURI(prefix) + path : path, name };
};

const isMatchAt: ReadMatch<boolean> = (found, _, table, request, path) =>
  found !== undefined || (!request.isWebSocket && table.find(request, toggleTrailingSlash(path), []) !== undefined);
