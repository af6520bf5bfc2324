import type { Context } from "../../http/context.js";
import { type CookieOptions, cookiePairs, serializeCookie } from "../../http/cookies.js";
import { exchangeOf } from "../../http/exchange.js";
import type { Middleware } from "../../http/middleware.js";
import type { Incoming } from "../../http/request/incoming.js";
import type { Reply } from "../../http/response/reply.js";
import { nodesUnder } from "../../models/compiler/graph.js";
import type { Node } from "../../models/compiler/node.js";
import { type AnySchema, type Infer, type Schema, t } from "../../models/index.js";
import { isExcluded } from "../../models/kinds/structures/object/members.js";
import { checkOptions } from "../../models/options.js";
import { fieldOf } from "../../models/schema.js";
import { type Dependency, dependency } from "../../routing/dependencies/dependency.js";
import { parseAsymmetricKey } from "../../security/jwt/key-formats.js";
import { type SharedSecret, secretBytes } from "../../security/shared-secret.js";
import { addVary } from "../vary.js";
import { signSession, verifySession } from "./cookie.js";
import { EMPTY, RequestSession, type Session } from "./session.js";

export type { Session };

/** The options of `sessions`. */
export interface SessionOptions<S extends AnySchema = AnySchema> {
  /** Signs the cookie. Of a list, the first signs and each can open, so that a key can be replaced. */
  key: SharedSecret | readonly SharedSecret[];
  /** The shape of `data`: an object whose fields may all be absent. A cookie that fails it is ignored. */
  schema?: S;
  /** The cookie's name: `"session"` by default. */
  name?: string | undefined;
  /** Seconds that a session lasts after its last change: 14 days by default. */
  maxAge?: number | undefined;
  /** With `false`, the browser also drops the cookie when it closes. */
  persistent?: boolean | undefined;
  /** By default it is `HttpOnly` and `SameSite=Lax`, and `Secure` if the request came over HTTPS. */
  cookie?: Omit<CookieOptions, "maxAge" | "expires"> | undefined;
}

/** The middleware, for `app.use`, and the ways to a request's session. */
export interface Sessions<T = Record<string, unknown>> extends Middleware {
  /** The session as a dependency: `params: { session: visits.current }`. */
  readonly current: Dependency<Session<T>>;
  /** The session of a request, for a middleware or an error handler. */
  of(ctx: Context): Session<T>;
}

/** What browsers keep of one cookie, its attributes included. They drop a larger one silently. */
const MAX_COOKIE_BYTES = 4096;

/** Why a cookie cannot keep this node's values, or undefined where it can. */
function unstorableReason({ isSecret, label, lacks, isJsonText, members = [] }: Node): string | undefined {
  if (isSecret && label() === "secret")
    return "the visitor can read a session, so it cannot hold a t.secret. Keep an id in it instead.";
  if (lacks) return `a session is both written and read, and a t.custom in it has no ${lacks}. Give it one.`;
  if (isJsonText)
    return "a t.json is read as a string but not written as one, and would be lost. Use the schema inside it.";
  const excluded = members.find(isExcluded);
  if (excluded)
    return `"${excluded.name}" has { exclude: true }, so it is never written, and would be lost. Remove the option, or the field.`;
  if (members.some(({ inputKeys, outputKey }) => !inputKeys.includes(outputKey)))
    return "a field is written under another key than it is read from, and would be lost. Give it one alias.";
  return undefined;
}

function checkedKey(given: SharedSecret): Buffer {
  const bytes = secretBytes("sessions", given);
  const key = parseAsymmetricKey(bytes);
  if (typeof key !== "object" || key.type !== "public") return bytes;
  throw new TypeError(
    "sessions: the key is a public key, with which anyone could forge a session. Make a secret with: openssl rand -hex 32",
  );
}

function checkedSchema(given: AnySchema = t.record(t.string(), t.unknown())): Schema<unknown> {
  const schema = t.lazy(() => given);
  const reason = [...nodesUnder(fieldOf(schema).node)].map(unstorableReason).find(Boolean);
  if (reason) throw new TypeError(`sessions: ${reason}`);
  try {
    schema.parseJson(EMPTY);
  } catch (cause) {
    const fix = "Use an object whose fields are optional or have defaults.";
    throw new TypeError(`sessions: a new session is empty, and the schema rejects an empty object. ${fix}`, { cause });
  }
  return schema;
}

/**
 * Keeps a little data for each visitor in a signed cookie. The cookie is read only by requests that ask for it.
 *
 * @example
 * const session = sessions({ key: secret, schema: t.object({ visits: t.int().default(0) }) });
 * app.use(session);
 * app.get("/visits", { params: { visitor: session.current } }, ({ visitor }) => ++visitor.data.visits);
 */
export function sessions<S extends AnySchema = Schema<Record<string, unknown>>>(
  options: SessionOptions<S>,
): Sessions<Infer<S>> {
  checkOptions("sessions", options, "key schema name maxAge persistent cookie");
  const { name = "session", maxAge = 14 * 24 * 3600, persistent = true, cookie = {} } = options;
  const keys = [options.key].flat().map(checkedKey);
  const [signingKey] = keys;
  if (!signingKey) throw new TypeError("sessions: the list of keys is empty. Give at least one.");
  if (!Number.isInteger(maxAge) || maxAge <= 0 || maxAge > 2 ** 31)
    throw new TypeError(`sessions: maxAge is ${maxAge}. Use a whole number of seconds above 0.`);
  // A bad name or path fails now, and not at the first sign-in.
  serializeCookie(name, "", cookie);
  const schema = checkedSchema(options.schema);
  const blank = schema.dumpJson(schema.parseJson(EMPTY));
  /** Null for a request that has passed the middleware and not asked for its session. */
  const open = new WeakMap<Incoming, RequestSession | null>();

  function of(ctx: Context): RequestSession {
    const known = open.get(exchangeOf(ctx).incoming);
    if (known) return known;
    if (known === undefined)
      throw new Error("This request has no session. Pass the result of sessions(…) to app.use, before what needs it.");
    // Another app on the domain may have a cookie of the same name. Of several that are valid, the last wins.
    const stored = cookiePairs(exchangeOf(ctx).incoming.header("cookie"))
      .flatMap(([key, value]) => (key === name && verifySession(name, value, keys)) || [])
      .reverse();
    const session = new RequestSession(schema, blank, stored);
    open.set(exchangeOf(ctx).incoming, session);
    return session;
  }

  const cookieFor = (json: string | null, ctx: Context): string => {
    const secure = cookie.secure ?? exchangeOf(ctx).incoming.scheme === "https";
    const attributes = { ...cookie, httpOnly: cookie.httpOnly ?? true, secure };
    if (json === null) return serializeCookie(name, "", { ...attributes, maxAge: 0 });
    const value = signSession(name, json, maxAge, signingKey);
    const line = serializeCookie(name, value, persistent ? { ...attributes, maxAge } : attributes);
    if (line.length <= MAX_COOKIE_BYTES) return line;
    throw new Error(
      `The session's cookie would have ${line.length} bytes, and browsers keep ${MAX_COOKIE_BYTES}. Keep an id in the session, and the rest in a database.`,
    );
  };

  function save(reply: Reply, ctx: Context): Reply {
    const session = open.get(exchangeOf(ctx).incoming);
    if (!session) return reply;
    addVary(reply.headerMap, "Cookie");
    // After a crash or a failed commit, the session may refer to work that was not done.
    const change = reply.status >= 500 || exchangeOf(ctx).pending?.hasFailedCommit ? undefined : session.change();
    if (change !== undefined) reply.headers.append("set-cookie", cookieFor(change, ctx));
    return reply;
  }

  const middleware: Middleware = (ctx, next) => {
    // An app and one that is mounted in it may both use it.
    if (open.has(exchangeOf(ctx).incoming)) return next();
    open.set(exchangeOf(ctx).incoming, null);
    return next().then((reply) => save(reply, ctx));
  };
  const current = dependency((_, ctx) => of(ctx), { scope: "request" });
  return Object.assign(middleware, { current, of }) as Sessions<Infer<S>>;
}
