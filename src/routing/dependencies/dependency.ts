import type { Context } from "../../http/context.js";
import type { Throws } from "../../http/declared-errors.js";
import { checkChoice, checkOptions } from "../../models/options.js";
import type { AnySchema, JsonSchema } from "../../models/types.js";
import type { Args, Params, Provides } from "../parameters/markers.js";

/** A further response that a route may give, for the OpenAPI document. Other keys, such as `headers`, are OpenAPI's. */
export interface ResponseDoc {
  description?: string;
  /** The schema of its JSON body. */
  model?: AnySchema;
  [key: string]: unknown;
}

/** Further responses by status: `404`, `"4XX"` or `"default"`. */
export type Responses = Readonly<Record<number | string, ResponseDoc>>;

/** The options of `dependency`. */
export interface DependencyOptions {
  /**
   * When a generator is resumed. `"handler"`, the default: before the response is sent, or when its stream ends.
   * `"request"`: after the response and its background tasks. `"app"`: at shutdown, having run once at start-up.
   */
  scope?: "handler" | "request" | "app";
  /** Added to the OpenAPI document for each route that uses it. */
  responses?: Responses;
  /** The errors that it may throw. Each route that uses it has them too. */
  throws?: Throws;
}

/** Something that routes need, such as a connection or the current user. Make one with `dependency`. */
export interface Dependency<T = unknown> extends Provides<T> {
  readonly "~dependency": true;
}

/**
 * What a dependency's function provides: what it yields, or else what it returns. An `AsyncIterable<T>` or an
 * `Iterable<T>` may be a generator of the value or the value itself, so it can be used as either.
 */
export type Provided<R> = R extends AsyncGenerator<infer T> | Generator<infer T>
  ? T
  : R extends AsyncIterable<infer T> | Iterable<infer T>
    ? (R extends AsyncIterable<unknown> ? AsyncIterableIterator<T> : IterableIterator<T>) extends R
      ? (T & R) | Extract<T, null | undefined>
      : Awaited<R>
    : Awaited<R>;

export type Scope = NonNullable<DependencyOptions["scope"]>;

export interface Definition {
  readonly params: Readonly<Record<string, unknown>>;
  readonly provide: (args: never, ctx: Context) => unknown;
  readonly scope: Scope;
  readonly responses?: Responses | undefined;
  readonly throws?: Throws | undefined;
  /** For a security scheme: its name and its Security Scheme Object in the OpenAPI document. */
  readonly security?: { readonly name: string; readonly scheme: JsonSchema; readonly optional: boolean };
}

/** A dependency at one place of use. */
export class Use {
  constructor(
    readonly definition: Definition,
    readonly isFresh = false,
    readonly scopes: readonly string[] = [],
  ) {}
}

export const asDependency = <T>(use: Use): Dependency<T> => use as unknown as Dependency<T>;

export function useOf(dependency: unknown, place: string): Use {
  if (dependency instanceof Use) return dependency;
  throw new TypeError(`${place} is not a dependency. Make one with dependency(fn).`);
}

/**
 * Declares a dependency. Its function runs at most once a request. If it is a generator, what it yields is the value,
 * and the code after the `yield` cleans up: a failure of the request is thrown in there.
 *
 * @example
 * const connection = dependency(async function* () {
 *   const opened = await pool.connect();
 *   try {
 *     yield opened;
 *   } finally {
 *     opened.release();
 *   }
 * });
 */
export function dependency<R>(
  provide: (args: Record<never, never>, ctx: Context) => R,
  options?: DependencyOptions,
): Dependency<Provided<R>>;
/**
 * Declares a dependency with parameters, which are declared as a route's are and appear in the OpenAPI document.
 *
 * @example
 * const page = dependency({ limit: t.int({ le: 100 }).default(20) }, ({ limit }) => ({ limit }));
 * app.get("/items", { params: { page } }, ({ page }) => db.listItems(page.limit));
 */
export function dependency<P extends Params, R>(
  params: P,
  provide: (args: Args<P>, ctx: Context) => R,
  options?: DependencyOptions,
): Dependency<Provided<R>>;
export function dependency(...given: unknown[]): Dependency {
  const [params, provide, options = {}] = (typeof given[0] === "function" ? [{}, ...given] : given) as [
    Params,
    Definition["provide"],
    DependencyOptions?,
  ];
  if (typeof provide !== "function")
    throw new TypeError("dependency takes a function: dependency(params?, fn, options?).");
  checkOptions("dependency", options, "scope responses throws");
  const { scope = "handler", responses, throws } = options;
  checkChoice("dependency: scope", scope, ["handler", "request", "app"]);
  return asDependency(new Use({ params, provide, scope, responses, throws }));
}

/**
 * Runs a dependency again at this use. What it depends on stays cached.
 *
 * @example
 * const id = dependency(() => crypto.randomUUID());
 * app.get("/pair", { params: { first: id, second: fresh(id) } }, ({ first, second }) => [first, second]);
 */
export function fresh<T>(dependency: Dependency<T>): Dependency<T> {
  const { definition, scopes } = useOf(dependency, "The argument of fresh");
  if (definition.scope === "app") throw new TypeError('fresh cannot run a dependency of the scope "app" again.');
  return asDependency(new Use(definition, true, scopes));
}

/**
 * Requires these scopes of a dependency, which checks them by depending on `requiredScopes`.
 *
 * @example
 * app.get("/admin", { params: { admin: scoped(currentUser, ["admin"]) } }, ({ admin }) => admin.name);
 */
export function scoped<T>(dependency: Dependency<T>, scopes: readonly string[]): Dependency<T> {
  const use = useOf(dependency, "The first argument of scoped");
  return asDependency(new Use(use.definition, use.isFresh, [...use.scopes, ...scopes]));
}

/** Stands for the scopes at its place of use, which are known at start-up. */
export const REQUIRED_SCOPES: Definition = { params: {}, provide: () => [], scope: "request" };

/**
 * The scopes that `scoped` has asked for on the way from the route to the dependency that uses this.
 *
 * @example
 * const token = oauth2Password({ tokenUrl: "token", scopes: { admin: "Manage the shop" } });
 * const caller = dependency({ token, requiredScopes }, async ({ token, requiredScopes }) => {
 *   const claims = await verifyJwt(token, secret, { claims: t.object({ scopes: t.array(t.string()) }) });
 *   if (!requiredScopes.every((scope) => claims.scopes.includes(scope))) throw new HttpError(403);
 *   return claims;
 * });
 */
export const requiredScopes: Dependency<readonly string[]> = asDependency(new Use(REQUIRED_SCOPES));
