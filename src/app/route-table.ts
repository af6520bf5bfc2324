import { HttpError } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import type { Incoming } from "../http/request/incoming.js";
import { reply } from "../http/response/builders.js";
import type { Reply } from "../http/response/reply.js";
import { escapeByte, type LinkParams, type UrlParams } from "../http/url.js";
import { linkTo } from "../routing/links.js";
import { fillPath, parsePath } from "../routing/path.js";
import type { Handle } from "../routing/pipeline.js";
import type { Route } from "../routing/route.js";
import { WEBSOCKET } from "../routing/router.js";
import { RouteTree } from "../routing/tree.js";
import { enterMount, type Mount } from "./mounts.js";

interface Entry {
  readonly route: Route;
  pipeline: Handle | undefined;
}

/** The route or the mount that gets a request. */
export type Match = Entry | Mount;

/** What matching needs of a request, besides its path. */
export type RequestKind = Pick<Incoming, "method" | "isWebSocket">;

const ANY_PATH = parsePath("/{path:path}");

/** Where each request goes: to a route, a mount, a redirect, a 405 or a 404. */
export class RouteTable {
  private readonly tree = new RouteTree<Entry>();
  private readonly mounts: readonly Mount[];
  private readonly guardPipelines = new Map<Route, Handle>();

  /** `defaults` are routes that give way to the user's own. */
  constructor(
    readonly routes: readonly Route[],
    defaults: readonly Route[],
    mounts: readonly Mount[],
    /** The mounts that have dependencies, each with the route that runs them. */
    readonly guards: ReadonlyMap<Mount, Route>,
    private readonly handlerFor: (route: Route) => Handle,
  ) {
    for (const route of routes) {
      const other = this.add(route)?.route;
      if (other) {
        const conflict =
          other.path === route.path ? "it is declared twice" : `it takes the same requests as ${other.label}`;
        throw new TypeError(`${route.label}: a duplicate route: ${conflict}. Remove one, or change its path.`);
      }
    }
    for (const route of defaults) this.add(route);
    this.mounts = mounts.toSorted((a, b) => b.prefix.length - a.prefix.length);
  }

  private add(route: Route): Entry | undefined {
    return this.tree.add(route.method, route.pattern, { route, pipeline: undefined });
  }

  /** Some proxies leave the prefix on. It is removed, unless it is the start of a route's or a mount's own path. */
  withoutRoot(path: string, rootPath: string): string {
    const prefix = `${rootPath}/`;
    if (!path.startsWith(prefix)) return path;
    const routes = [...this.tree.methodsAt(path)].map((method) => this.tree.find(method, path, [])?.route.path);
    const mounts = this.mounts.map((mount) => `${mount.prefix}/`).filter((start) => path.startsWith(start));
    return [...routes, ...mounts].some((own) => own?.startsWith(prefix)) ? path : path.slice(rootPath.length);
  }

  /** A route's path parameters are pushed to `values`. */
  find({ method, isWebSocket }: RequestKind, path: string, values: string[]): Match | undefined {
    // Through `app.fetch`, a request may have any method.
    const entry = method === WEBSOCKET ? undefined : this.tree.find(isWebSocket ? WEBSOCKET : method, path, values);
    if (!entry) return this.mountAt(path);
    return (values.length > 0 && this.mountBefore(entry.route, path)) || entry;
  }

  dispatch(exchange: Exchange): Reply | Promise<Reply> {
    const values: string[] = [];
    const found = this.find(exchange.incoming, exchange.path, values);
    if (!found) return this.dispatchUnmatched(exchange);
    if (!("route" in found)) return this.dispatchToMount(found, exchange);
    exchange.matched = found.route;
    exchange.pathValues = values;
    found.pipeline ??= this.handlerFor(found.route);
    return found.pipeline(exchange);
  }

  private dispatchToMount(mount: Mount, exchange: Exchange): Reply | Promise<Reply> {
    const guard = this.guards.get(mount);
    if (!guard) return enterMount(mount, exchange);
    const pipeline = this.guardPipelines.get(guard) ?? this.handlerFor(guard);
    this.guardPipelines.set(guard, pipeline);
    return pipeline(exchange);
  }

  /** `/admin` does not match a mount at `/admin`, and is redirected to `/admin/`, unless it has `stripPrefix: false`. */
  private mountAt(path: string): Mount | undefined {
    return this.mounts.find(({ prefix, stripped }) =>
      path === prefix ? stripped !== prefix : path[prefix.length] === "/" && path.startsWith(prefix),
    );
  }

  /** The mount that wins over a route with parameters: `/static` beats `/{page}/{id}`, as a fixed segment would. */
  private mountBefore(route: Route, path: string): Mount | undefined {
    const mount = this.mounts.length > 0 ? this.mountAt(path) : undefined;
    return mount?.prefix && !route.path.startsWith(`${decodeURI(mount.prefix)}/`) ? mount : undefined;
  }

  private dispatchUnmatched(exchange: Exchange): Reply | Promise<Reply> {
    const { path, rootPath, search, incoming } = exchange;
    if (incoming.isWebSocket) throw new HttpError(404);
    const methods = this.tree.methodsAt(path);
    if (methods.size > 0) throw methodNotAllowed(methods);
    const other = toggleTrailingSlash(path);
    const isKnown = this.tree.methodsAt(other).size > 0 || this.mounts.some(({ prefix }) => prefix === path);
    // A browser reads a leading `//` as the start of another host.
    if (!isKnown || other.startsWith("//")) throw new HttpError(404);
    return exchange.adopt(
      reply.redirect(`${rootPath}${other}${search && `?${search}`}`.replace(/[\x80-\xff]/g, escapeByte), {
        status: 307,
      }),
    );
  }

  pathOf(name: string, params: LinkParams): string | undefined {
    const link = linkTo(
      this.routes.filter((route) => route.name === name),
      params,
    );
    if (link !== undefined) return link;
    for (const { name: mounted, prefix, stripped, app } of this.mounts) {
      if (mounted === name) return prefix + fillPath(ANY_PATH, { path: "", ...(params as UrlParams) });
      const inner = mounted === undefined ? name : name.startsWith(`${mounted}:`) && name.slice(mounted.length + 1);
      const path = inner ? app?.pathOf(inner, params) : undefined;
      if (path !== undefined) return stripped + path;
    }
    return undefined;
  }
}

export const toggleTrailingSlash = (path: string): string =>
  path.endsWith("/") ? path.slice(0, lengthWithoutSlashes(path)) : `${path}/`;

function lengthWithoutSlashes(path: string): number {
  let end = path.length;
  while (path[end - 1] === "/") end--;
  return end;
}

function methodNotAllowed(methods: Set<string>): HttpError {
  methods.delete(WEBSOCKET);
  if (methods.size === 0)
    return new HttpError(426, "This path takes only a WebSocket", { headers: { upgrade: "websocket" } });
  if (methods.has("GET")) methods.add("HEAD");
  return new HttpError(405, undefined, { headers: { allow: [...methods].join(", ") } });
}
