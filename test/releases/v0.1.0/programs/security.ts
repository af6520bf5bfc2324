// Signing in with a password, and every security scheme.
import assert from "node:assert/strict";
import { App, type Dependency, dependency, HttpError, t } from "typewell";
import {
  apiKey,
  hashPassword,
  httpBasic,
  httpBearer,
  oauth2AuthorizationCode,
  oauth2Password,
  openIdConnect,
  passwordForm,
  requiredScopes,
  scoped,
  signJwt,
  verifyJwt,
  verifyPassword,
} from "typewell/security";
import { testClient } from "typewell/testing";

const KEY = "a key for samples, which guards nothing at all";
const hash = await hashPassword("open sesame");
const app = new App();

app.post("/token", { params: { form: passwordForm } }, async ({ form }) => {
  if (!(await verifyPassword(form.password, hash))) throw new HttpError(401);
  return signJwt({ sub: form.username, scopes: form.scopes }, KEY, { expiresIn: 600, audience: "shop" });
});

const claims = t.object({ sub: t.string(), scopes: t.array(t.string()) });
const user = dependency(
  { token: oauth2Password({ tokenUrl: "token" }), needed: requiredScopes },
  async ({ token, needed }) => {
    const { sub, scopes } = await verifyJwt(token, KEY, { audience: "shop", claims });
    if (!needed.every((scope) => scopes.includes(scope))) throw new HttpError(403);
    return sub;
  },
);
for (const scope of ["read", "write"])
  app.get(`/${scope}`, { params: { user: scoped(user, [scope]) } }, ({ user }) => user);

const SCHEMES: [string, Dependency, Record<string, string>, unknown][] = [
  ["key", apiKey({ in: "header", name: "x-key" }), { "x-key": "abc" }, "abc"],
  ["basic", httpBasic(), { authorization: `Basic ${btoa("ada:pw")}` }, { username: "ada", password: "pw" }],
  ["bearer", httpBearer(), { authorization: "Bearer abc" }, "abc"],
  [
    "code",
    oauth2AuthorizationCode({ tokenUrl: "token", authorizationUrl: "authorize" }),
    { authorization: "Bearer abc" },
    "abc",
  ],
  ["openid", openIdConnect({ openIdConnectUrl: "configuration" }), { authorization: "Bearer abc" }, "abc"],
];
for (const [name, scheme] of SCHEMES) app.get(`/${name}`, { params: { scheme } }, ({ scheme }) => scheme);

const client = testClient(app);
const signIn = (password: string) => client.post("/token", { form: { username: "ada", password, scope: "read" } });
assert.equal((await signIn("guess")).status, 401);
const headers = { authorization: `Bearer ${await (await signIn("open sesame")).json()}` };
assert.equal(await (await client.get("/read", { headers })).json(), "ada");
assert.equal((await client.get("/write", { headers })).status, 403);
assert.equal((await client.get("/read", { headers: { authorization: "Bearer forged" } })).status, 401);
for (const [name, , headers, credentials] of SCHEMES) {
  assert.deepEqual(await (await client.get(`/${name}`, { headers })).json(), credentials);
  assert.equal((await client.get(`/${name}`)).status, 401);
}
await client.close();
console.log("ok");
