import { App, dependency, t } from "typewell";
import { openIdConnect, verifyJwt } from "typewell/security";

export function appFor(issuer: string): App {
  const token = openIdConnect({ openIdConnectUrl: `${issuer}/.well-known/openid-configuration` });
  const keys = new URL(`${issuer}/.well-known/jwks.json`);
  const claims = t.object({ sub: t.string(), email: t.email() });
  const user = dependency({ token }, ({ token }) => verifyJwt(token, keys, { issuer, audience: "shop-api", claims }));

  const app = new App();
  app.get("/me", { params: { user } }, ({ user }) => user.email);
  return app;
}
