import { randomBytes } from "node:crypto";
import { App, dependency, HttpError, t } from "typewell";
import {
  hashPassword,
  oauth2Password,
  passwordForm,
  requiredScopes,
  scoped,
  signJwt,
  verifyJwt,
  verifyPassword,
} from "typewell/security";

// In a real app, the key comes from the settings and the users from a database.
const key = randomBytes(32);
const users = new Map([["ada", { hash: await hashPassword("open sesame"), scope: "items" }]]);

export const app = new App();

app.post("/token", { params: { form: passwordForm } }, async ({ form }) => {
  const user = users.get(form.username);
  const isRight = await verifyPassword(form.password, user?.hash);
  if (!user || !isRight) throw new HttpError(401, "Incorrect username or password");
  const claims = { sub: form.username, scope: user.scope };
  return { access_token: await signJwt(claims, key, { expiresIn: 1800 }), token_type: "bearer" };
});

const token = oauth2Password({ tokenUrl: "token", scopes: { items: "Read items" } });
const claims = t.object({ sub: t.string(), scope: t.string() });

const currentUser = dependency({ token, needed: requiredScopes }, async ({ token, needed }) => {
  const { sub, scope } = await verifyJwt(token, key, { claims }); // a bad token throws a 401
  if (!needed.every((each) => scope.split(" ").includes(each))) throw new HttpError(403, "Not enough permissions");
  return sub;
});

app.get("/items", { params: { user: scoped(currentUser, ["items"]) } }, ({ user }) => [`${user}'s loom`]);
