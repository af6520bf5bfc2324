import { checkOptions } from "../models/options.js";
import { bearer, requiredOption, type Scheme, type SchemeOptions, scheme } from "./schemes.js";

/** What every OAuth2 flow can have. */
export interface OAuth2Flow {
  refreshUrl?: string;
  /** The scopes that a client may ask for, each with its description. */
  scopes?: Readonly<Record<string, string>>;
}

/** The options of `oauth2`. */
export interface OAuth2Options<Optional extends boolean = boolean> extends SchemeOptions<Optional> {
  /** The ways in which a client can get a token, as in OpenAPI's OAuth Flows Object. */
  flows: {
    implicit?: OAuth2Flow & { authorizationUrl: string };
    password?: OAuth2Flow & { tokenUrl: string };
    clientCredentials?: OAuth2Flow & { tokenUrl: string };
    authorizationCode?: OAuth2Flow & { authorizationUrl: string; tokenUrl: string };
  };
}

/** The options of `oauth2Password`. */
export interface OAuth2PasswordOptions<Optional extends boolean = boolean> extends SchemeOptions<Optional> {
  /** Where a client gets a token. A relative address keeps working behind a proxy's prefix. */
  tokenUrl: string;
  refreshUrl?: string;
  /** The scopes that a client may ask for, each with its description. */
  scopes?: Readonly<Record<string, string>>;
}

/** The options of `oauth2AuthorizationCode`. */
export interface OAuth2AuthorizationCodeOptions<Optional extends boolean = boolean>
  extends OAuth2PasswordOptions<Optional> {
  /** Where a user signs in. */
  authorizationUrl: string;
}

const REQUIRED_URLS = {
  implicit: ["authorizationUrl"],
  password: ["tokenUrl"],
  clientCredentials: ["tokenUrl"],
  authorizationCode: ["authorizationUrl", "tokenUrl"],
} as const;

function flowObject(
  name: keyof typeof REQUIRED_URLS,
  flow: OAuth2Flow & { authorizationUrl?: string; tokenUrl?: string },
) {
  const caller = `oauth2's flows.${name}`;
  checkOptions(caller, flow, "authorizationUrl tokenUrl refreshUrl scopes");
  const missing = REQUIRED_URLS[name].find((key) => !flow[key]);
  if (missing) throw new TypeError(`${caller} needs the option ${missing}: { ${missing}: "…" }.`);
  return { ...flow, scopes: flow.scopes ?? {} };
}

/**
 * The bearer token of any OAuth2 flows. `/docs` offers each of them.
 *
 * @example
 * const token = oauth2({ flows: { clientCredentials: { tokenUrl: "token" } } });
 */
export function oauth2<Optional extends boolean = false>(options: OAuth2Options<Optional>): Scheme<string, Optional> {
  checkOptions("oauth2", options, "flows optional schemeName description");
  checkOptions("oauth2's flows", options?.flows, "implicit password clientCredentials authorizationCode");
  const flows = Object.entries(options?.flows ?? {})
    .filter(([, flow]) => flow !== undefined)
    .map(([name, flow]) => [name, flowObject(name as keyof typeof REQUIRED_URLS, flow)]);
  if (flows.length === 0)
    throw new TypeError('oauth2 needs at least one flow: oauth2({ flows: { clientCredentials: { tokenUrl: "…" } } }).');
  return scheme(bearer("OAuth2", { type: "oauth2", flows: Object.fromEntries(flows) }), options);
}

/**
 * The bearer token of OAuth2's password flow. It gives `/docs` a form to sign in with. See `passwordForm`.
 *
 * @example
 * const token = oauth2Password({ tokenUrl: "token" });
 * const claims = dependency({ token }, ({ token }) => verifyJwt(token, secret));
 */
export function oauth2Password<Optional extends boolean = false>(
  options: OAuth2PasswordOptions<Optional>,
): Scheme<string, Optional> {
  const tokenUrl = requiredOption("oauth2Password", options, "tokenUrl");
  checkOptions("oauth2Password", options, "tokenUrl refreshUrl scopes optional schemeName description");
  const password = { tokenUrl, refreshUrl: options.refreshUrl, scopes: options.scopes ?? {} };
  return scheme(bearer("OAuth2PasswordBearer", { type: "oauth2", flows: { password } }), options);
}

/**
 * The bearer token of OAuth2's authorization code flow.
 *
 * @example
 * const token = oauth2AuthorizationCode({
 *   authorizationUrl: "https://id.example.com/authorize",
 *   tokenUrl: "https://id.example.com/token",
 * });
 */
export function oauth2AuthorizationCode<Optional extends boolean = false>(
  options: OAuth2AuthorizationCodeOptions<Optional>,
): Scheme<string, Optional> {
  checkOptions(
    "oauth2AuthorizationCode",
    options,
    "authorizationUrl tokenUrl refreshUrl scopes optional schemeName description",
  );
  const authorizationCode = {
    authorizationUrl: requiredOption("oauth2AuthorizationCode", options, "authorizationUrl"),
    tokenUrl: requiredOption("oauth2AuthorizationCode", options, "tokenUrl"),
    refreshUrl: options.refreshUrl,
    scopes: options.scopes ?? {},
  };
  return scheme(bearer("OAuth2AuthorizationCodeBearer", { type: "oauth2", flows: { authorizationCode } }), options);
}
