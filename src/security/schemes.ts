import { HttpError } from "../http/errors.js";
import { type Exchange, exchangeOf } from "../http/exchange.js";
import { HeaderMap } from "../http/headers.js";
import { checkOptions } from "../models/options.js";
import type { JsonSchema } from "../models/types.js";
import { asDependency, type Definition, type Dependency, Use } from "../routing/dependencies/dependency.js";
import { type BasicCredentials, decodeBasic } from "./basic-credentials.js";

/** The options that every scheme accepts. */
export interface SchemeOptions<Optional extends boolean = boolean> {
  /** A request without the credentials gives `undefined`, instead of a 401. */
  optional?: Optional;
  /** Its name in the OpenAPI document. */
  schemeName?: string;
  description?: string;
}

/** A dependency that finds a request's credentials. It does not check them: let a dependency of your own do that. */
export type Scheme<T, Optional extends boolean = false> = Dependency<true extends Optional ? T | undefined : T>;

/** The options of `openIdConnect`. */
export interface OpenIdConnectOptions<Optional extends boolean = boolean> extends SchemeOptions<Optional> {
  /** The provider's discovery document, usually at `/.well-known/openid-configuration`. */
  openIdConnectUrl: string;
}

/** The options of `httpBasic`. */
export interface HttpBasicOptions<Optional extends boolean = boolean> extends SchemeOptions<Optional> {
  /** Browsers keep one password for each realm. */
  realm?: string;
}

/** The options of `httpBearer`. */
export interface HttpBearerOptions<Optional extends boolean = boolean> extends SchemeOptions<Optional> {
  /** A hint in the OpenAPI document, such as `"JWT"`. */
  bearerFormat?: string;
}

/** The options of `apiKey`. */
export interface ApiKeyOptions<Optional extends boolean = boolean> extends SchemeOptions<Optional> {
  in: "header" | "query" | "cookie";
  /** The name of the header, the query parameter or the cookie. */
  name: string;
}

export const unauthorized = (detail: string, challenge: string, cause?: unknown): HttpError =>
  new HttpError(401, detail, { headers: { "www-authenticate": challenge }, cause });

const notAuthenticated = (challenge: string) => unauthorized("Not authenticated", challenge);

interface SchemeSpec<T> {
  readonly name: string;
  /** Its Security Scheme Object. */
  readonly openapi: JsonSchema;
  /** The `WWW-Authenticate` of its 401. */
  readonly challenge: string;
  find(exchange: Exchange): T | undefined;
}

export function scheme<T, Optional extends boolean>(
  spec: SchemeSpec<T>,
  options: SchemeOptions<Optional>,
): Scheme<T, Optional> {
  const { optional = false, schemeName: name = spec.name, description } = options;
  if (!/^[\w.-]+$/.test(name))
    throw new TypeError(`OpenAPI does not allow the schemeName "${name}". Use letters, digits, ".", "-" and "_".`);
  const provide: Definition["provide"] = (_, ctx) => {
    const found = spec.find(exchangeOf(ctx));
    if (found === undefined && !optional) throw notAuthenticated(spec.challenge);
    return found;
  };
  const security = { name, scheme: { ...spec.openapi, description }, optional };
  const responses = optional ? undefined : { 401: { description: "Not authenticated" } };
  // The scope is "request", so that dependencies of that scope may use it.
  return asDependency(new Use({ params: {}, provide, scope: "request", security, responses }));
}

/** What follows the given auth scheme in the `Authorization` header. */
export function authorization({ incoming }: Exchange, prefix: "bearer " | "basic "): string | undefined {
  const header = incoming.header("authorization");
  if (header?.slice(0, prefix.length).toLowerCase() !== prefix) return undefined;
  return header.slice(prefix.length).trim() || undefined;
}

export const bearer = (name: string, openapi: JsonSchema): SchemeSpec<string> => ({
  name,
  openapi,
  challenge: "Bearer",
  find: (exchange) => authorization(exchange, "bearer "),
});

export function requiredOption<K extends string>(caller: string, options: Partial<Record<K, string>>, key: K): string {
  const value = options?.[key];
  if (typeof value === "string" && value !== "") return value;
  throw new TypeError(`${caller} needs the option ${key}: ${caller}({ ${key}: "…" }).`);
}

/**
 * The bearer token from an OpenID Connect provider. Check it with `verifyJwt` and the provider's JWKS address.
 *
 * @example
 * const token = openIdConnect({ openIdConnectUrl: "https://id.example.com/.well-known/openid-configuration" });
 * const jwks = new URL("https://id.example.com/jwks.json");
 * const expected = { issuer: "https://id.example.com", audience: "shop" };
 * const claims = dependency({ token }, ({ token }) => verifyJwt(token, jwks, expected));
 */
export function openIdConnect<Optional extends boolean = false>(
  options: OpenIdConnectOptions<Optional>,
): Scheme<string, Optional> {
  const openIdConnectUrl = requiredOption("openIdConnect", options, "openIdConnectUrl");
  checkOptions("openIdConnect", options, "openIdConnectUrl optional schemeName description");
  return scheme(bearer("OpenIdConnect", { type: "openIdConnect", openIdConnectUrl }), options);
}

/**
 * The token in `Authorization: Bearer …`.
 *
 * @example
 * const claims = dependency({ token: httpBearer() }, ({ token }) => verifyJwt(token, secret));
 */
export function httpBearer<Optional extends boolean = false>(
  options: HttpBearerOptions<Optional> = {},
): Scheme<string, Optional> {
  checkOptions("httpBearer", options, "bearerFormat optional schemeName description");
  return scheme(bearer("HTTPBearer", { type: "http", scheme: "bearer", bearerFormat: options.bearerFormat }), options);
}

/**
 * The name and the password in `Authorization: Basic …`. A garbled pair is a 401, even where it is optional.
 *
 * @example
 * const signedIn = dependency({ given: httpBasic() }, async ({ given }) => {
 *   const account = await db.findAccount(given.username);
 *   if (await verifyPassword(given.password, account?.passwordHash)) return account;
 *   throw new HttpError(401, "Wrong name or password", { headers: { "www-authenticate": "Basic" } });
 * });
 */
export function httpBasic<Optional extends boolean = false>(
  options: HttpBasicOptions<Optional> = {},
): Scheme<BasicCredentials, Optional> {
  checkOptions("httpBasic", options, "realm optional schemeName description");
  const challenge = options.realm ? `Basic realm="${options.realm.replace(/["\\]/g, "\\$&")}"` : "Basic";
  // A realm that no header can hold fails now, and not at the first 401.
  new HeaderMap().set("www-authenticate", challenge);
  function find(exchange: Exchange): BasicCredentials | undefined {
    const encoded = authorization(exchange, "basic ");
    if (encoded === undefined) return undefined;
    const credentials = decodeBasic(encoded);
    if (!credentials) throw notAuthenticated(challenge);
    return credentials;
  }
  return scheme({ name: "HTTPBasic", openapi: { type: "http", scheme: "basic" }, challenge, find }, options);
}

/**
 * A key in a header, in the query or in a cookie. An empty one counts as absent.
 *
 * @example
 * const caller = dependency({ key: apiKey({ in: "header", name: "X-API-Key" }) }, async ({ key }) => {
 *   const account = await db.findAccountByKey(key);
 *   if (!account) throw new HttpError(401);
 *   return account;
 * });
 */
export function apiKey<Optional extends boolean = false>(options: ApiKeyOptions<Optional>): Scheme<string, Optional> {
  const key = requiredOption("apiKey", options, "name");
  checkOptions("apiKey", options, "in name optional schemeName description");
  const headerKey = key.toLowerCase();
  const places: Record<string, Pick<SchemeSpec<string>, "name" | "find">> = {
    header: { name: "APIKeyHeader", find: ({ incoming }) => incoming.header(headerKey) || undefined },
    query: { name: "APIKeyQuery", find: (exchange) => exchange.lastInQuery(key) || undefined },
    cookie: { name: "APIKeyCookie", find: ({ request }) => request.cookies[key] || undefined },
  };
  const place = places[options.in];
  if (!place) throw new TypeError(`apiKey: a key cannot be in "${options.in}". Use "header", "query" or "cookie".`);
  return scheme({ ...place, openapi: { type: "apiKey", in: options.in, name: key }, challenge: "APIKey" }, options);
}
