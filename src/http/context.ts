import type { Logger } from "../logging/logger.js";
import type { CookieOptions } from "./cookies.js";
import type { Client } from "./request/incoming.js";
import type { UrlParams, UrlValue } from "./url.js";

/**
 * What middleware and dependencies share during one request. Give its entries types by merging:
 * `declare module "typewell" { interface State { user: User } }`.
 */
export interface State {
  [key: string]: unknown;
}

/** The request as it came. Declare `params` instead where you can: they are checked, typed and documented. */
export interface RequestView {
  readonly method: string;
  /** The address that the client asked for. Its host is whatever the client sent: see `trustedHosts`. */
  readonly url: URL;
  /** The path inside this app, still encoded. */
  readonly path: string;
  /** The path that this app is served under: a proxy's prefix, and its mount's. */
  readonly rootPath: string;
  readonly headers: Headers;
  /** The cookies, decoded. */
  readonly cookies: Readonly<Record<string, string>>;
  /** Undefined on a Unix socket, and through `app.fetch` on any host but Bun and Deno. */
  readonly client: Client | undefined;
  /** The raw body, within the limit `bodySize`. It may be read again, and the route's parameters still get it. */
  bytes(): Promise<Uint8Array>;
  /** The raw body as text, in its declared charset. */
  text(): Promise<string>;
  /** The raw body as JSON that nothing has validated. */
  json(): Promise<unknown>;
  /** The raw body as it arrives, within the limit `bodySize`. Nothing else can read it afterwards. */
  stream(): ReadableStream<Uint8Array>;
}

/** Changes to the response, before it is built. They are dropped if the route fails. */
export interface ResponseDraft {
  /** Replaces the route's status, and that of a returned `Reply` which sets none. */
  status: number | undefined;
  /** They replace a response's default headers, such as its `Content-Type`, but not those that it was given. */
  readonly headers: Headers;
  /**
   * Sets a cookie. Its value may be any text.
   *
   * @example
   * ctx.response.setCookie("theme", "dark", { maxAge: 3600, httpOnly: true });
   */
  setCookie(name: string, value: string, options?: CookieOptions): void;
  /** Removes a cookie. `path` and `domain` must be those that it was set with. */
  deleteCookie(name: string, options?: CookieOptions): void;
}

/** The current request. Each part is built when it is first used. */
export interface Context {
  /**
   * The request's method, URL, headers, cookies and raw body.
   *
   * @example
   * app.get("/whoami", (_, ctx) => ({ address: ctx.request.client?.host }));
   */
  readonly request: RequestView;
  /**
   * Sets the status, headers and cookies of the response.
   *
   * @example
   * ctx.response.status = 201;
   * ctx.response.headers.set("cache-control", "no-store");
   */
  readonly response: ResponseDraft;
  /**
   * The route that matched. Its `path` is the whole template, such as `/v1/items/{id}`, with the prefixes of routers and
   * mounts, and its `name` is empty if it has none. A middleware sees it after `next()`, and never for a 404.
   */
  readonly route: { readonly method: string; readonly path: string; readonly name: string } | undefined;
  /**
   * Aborts when the client leaves before the response is complete.
   *
   * @example
   * app.get("/rates", (_, ctx) => fetch("https://rates.example.com", { signal: ctx.signal }));
   */
  readonly signal: AbortSignal;
  readonly state: State;
  /**
   * The app's logger, with the method and the path in each line.
   *
   * @example
   * ctx.log.info({ itemId: 1 }, "Item sold");
   */
  readonly log: Logger;
  /**
   * Adds fields to the request's later log lines, its access line and those of its background tasks too.
   *
   * @example
   * ctx.bindLog({ userId: user.id });
   */
  bindLog(fields: object): void;
  /**
   * The path of a named route or mount, under `rootPath`. A route of a mounted app is `"mount:route"`. The `params`
   * that the path has no place for become its query. Each goes by its name in `params` or by its alias.
   *
   * @example
   * app.get("/items/{id}", { name: "item" }, ({ id }) => ({ id }));
   * app.get("/featured", (_, ctx) => ctx.urlFor("item", { id: 1, ref: "home" })); // "/items/1?ref=home"
   */
  urlFor<P extends object = object>(
    name: string,
    // An interface never fits `UrlParams`, so its keys are checked one by one. A stub of this method sees `UrlParams`.
    params?:
      | UrlParams
      | (P extends unknown
          ? [keyof P] extends [never]
            ? UrlParams
            : P & { [K in keyof P]: UrlValue | object | null | undefined }
          : never),
  ): string;
  /**
   * Runs a function after the response is sent, unless the route fails. If one fails, it is logged and the rest run.
   *
   * @example
   * app.post("/signup", { params: { email: t.email() } }, ({ email }, ctx) => {
   *   ctx.background(sendMail, email, "Welcome!");
   *   return { email };
   * });
   */
  background<A extends unknown[]>(run: (...args: A) => unknown, ...args: A): void;
}
