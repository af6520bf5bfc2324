import { randomBytes } from "node:crypto";
import { dependency, HttpError, model, Router, t } from "typewell";
import {
  apiKey,
  httpBasic,
  httpBearer,
  oauth2Password,
  passwordForm,
  requiredScopes,
  scoped,
  signJwt,
  verifyJwt,
  verifyPassword,
} from "typewell/security";
import { Problem } from "./models.js";

export const security = new Router({ prefix: "/security", tags: ["security"] });

// A new key at each start signs everyone out. With several workers, they must share one.
const signingKey = process.env.TOUR_SIGNING_KEY ?? randomBytes(32);

// Made-up accounts, with hashes from `hashPassword`. Sign in as ada with "open sesame".
const users = new Map([
  [
    "ada",
    {
      hash: "$scrypt$ln=15,r=8,p=3$ajRzZkhO2KCrjGCIKT+dAg$DfPomwsAIHetazNfHKeINb97bU/00iIPYbJvo95D3Mg",
      disabled: false,
    },
  ],
  [
    "bob",
    {
      hash: "$scrypt$ln=15,r=8,p=3$GM/ebnExlVTcQ16tOoJUBw$7y+EKPlmOTDYDDi+Wq2op0DPhUgtwShQSbAACjDEamQ",
      disabled: true,
    },
  ],
]);

class Token extends model({ access_token: t.string(), token_type: t.string() }) {}

security.post(
  "/token",
  { params: { form: passwordForm }, response: Token, responses: { 401: { model: Problem } } },
  async ({ form }) => {
    if (!(await verifyPassword(form.password, users.get(form.username)?.hash))) {
      throw new HttpError(401, "Incorrect username or password", { headers: { "WWW-Authenticate": "Bearer" } });
    }
    // Here every user may have every scope. A real app grants only those that are the user's.
    const claims = { sub: form.username, scope: form.scopes.join(" ") };
    return { access_token: await signJwt(claims, signingKey, { expiresIn: 1800 }), token_type: "bearer" };
  },
);

const token = oauth2Password({ tokenUrl: "/security/token", scopes: { items: "Read items" } });
const claims = t.object({ sub: t.string(), scope: t.string() });

const currentUser = dependency(
  { token, needed: requiredScopes },
  async ({ token, needed }) => {
    // A bad token throws a 401.
    const { sub, scope } = await verifyJwt(token, signingKey, { claims });
    const granted = scope.split(" ");
    if (!needed.every((each) => granted.includes(each))) throw new HttpError(403, "Not enough permissions");
    if (users.get(sub)?.disabled !== false) throw new HttpError(400, "Inactive user");
    return sub;
  },
  { responses: { 400: { model: Problem }, 403: { model: Problem } } },
);

security.get("/me", { params: { user: currentUser } }, ({ user }) => ({ username: user }));

security.get("/me/items", { params: { user: scoped(currentUser, ["items"]) } }, ({ user }) => [
  { item: "Foo", owner: user },
]);

// A scheme only finds the credentials. These routes show what each gives, and check nothing.
security.get("/basic", { params: { credentials: httpBasic() } }, ({ credentials }) => ({
  username: credentials.username,
  password_length: credentials.password.length,
}));

security.get("/bearer", { params: { token: httpBearer({ optional: true }) } }, ({ token }) => ({
  token: token ?? null,
}));

security.get("/key/header", { params: { key: apiKey({ in: "header", name: "x-api-key" }) } }, ({ key }) => ({ key }));
security.get("/key/query", { params: { key: apiKey({ in: "query", name: "api_key" }) } }, ({ key }) => ({ key }));
security.get("/key/cookie", { params: { key: apiKey({ in: "cookie", name: "api_key" }) } }, ({ key }) => ({ key }));
