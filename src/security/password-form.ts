import { t } from "../models/index.js";
import { type Dependency, dependency } from "../routing/dependencies/dependency.js";
import { form } from "../routing/parameters/markers.js";

/** What `passwordForm` gives. */
export interface PasswordForm {
  username: string;
  password: string;
  /** What the client asks for. Grant only those that this user may have. */
  scopes: string[];
  clientId: string | undefined;
  clientSecret: string | undefined;
}

/** The form that a client posts to the `tokenUrl` of `oauth2Password`. */
export const passwordForm: Dependency<PasswordForm> = dependency(
  {
    grant_type: form(t.string({ pattern: "^password$" }).orNull()),
    username: form(t.string()),
    password: form(t.secret()),
    scope: form(t.string().default("")),
    client_id: form(t.string().orNull()),
    client_secret: form(t.string({ jsonSchemaExtra: { format: "password" } }).orNull()),
  },
  ({ username, password, scope, client_id, client_secret }) => ({
    username,
    password: password.reveal(),
    scopes: scope.split(/\s+/).filter(Boolean),
    clientId: client_id ?? undefined,
    clientSecret: client_secret ?? undefined,
  }),
  { scope: "request" },
);
