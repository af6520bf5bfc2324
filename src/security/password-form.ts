import { exchangeOf } from "../http/exchange.js";
import { percentDecode } from "../http/url.js";
import { t } from "../models/index.js";
import { type Dependency, dependency } from "../routing/dependencies/dependency.js";
import { form } from "../routing/parameters/markers.js";
import { decodeBasic } from "./basic-credentials.js";
import { authorization } from "./schemes.js";

/** What `passwordForm` gives. */
export interface PasswordForm {
  username: string;
  password: string;
  /** What the client asks for. Grant only those that this user may have. */
  scopes: string[];
  /** From the form, or from `Authorization: Basic`. */
  clientId: string | undefined;
  clientSecret: string | undefined;
}

/**
 * RFC 6749 (2.3.1) has a client form-encode its id and secret inside Basic, but curl and Swagger UI do not. Text that
 * no encoder would have written is kept as it is.
 */
const formDecode = (text: string) =>
  /^[\w.~*!'()%+-]*$/.test(text) ? (percentDecode(text.replaceAll("+", " ")) ?? text) : text;

/** The form's credentials win. One client's id is never paired with another's secret. */
function clientOf(id: string | null, secret: string | null, basic: string | undefined) {
  const pair = basic !== undefined && secret === null ? decodeBasic(basic) : undefined;
  const clientId = pair && formDecode(pair.username);
  if (pair && clientId && (id === null || id === clientId))
    return { clientId, clientSecret: formDecode(pair.password) || undefined };
  return { clientId: id ?? undefined, clientSecret: secret ?? undefined };
}

/**
 * The form that a client posts to the `tokenUrl` of `oauth2Password`.
 *
 * @example
 * app.post("/token", { params: { form: passwordForm } }, async ({ form }) => {
 *   const account = await db.findAccount(form.username);
 *   if (!(await verifyPassword(form.password, account?.passwordHash))) throw new HttpError(401);
 *   return { access_token: await signJwt({ sub: form.username }, secret, { expiresIn: 900 }), token_type: "bearer" };
 * });
 */
export const passwordForm: Dependency<PasswordForm> = dependency(
  {
    grant_type: form(t.string({ pattern: "^password$" }).orNull()),
    username: form(t.string()),
    password: form(t.secret()),
    scope: form(t.string().default("")),
    client_id: form(t.string().orNull()),
    client_secret: form(t.string({ jsonSchemaExtra: { format: "password" } }).orNull()),
  },
  ({ username, password, scope, client_id, client_secret }, ctx) => ({
    username,
    password: password.reveal(),
    scopes: scope.split(/\s+/).filter(Boolean),
    ...clientOf(client_id, client_secret, authorization(exchangeOf(ctx), "basic ")),
  }),
  { scope: "request" },
);
