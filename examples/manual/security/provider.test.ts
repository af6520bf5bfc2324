import { generateKeyPairSync } from "node:crypto";
import { App, serve } from "typewell";
import { signJwt } from "typewell/security";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { appFor } from "./provider.js";

test("the provider's tokens for this API are accepted, and no others", async () => {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const provider = new App();
  provider.get("/.well-known/jwks.json", () => ({ keys: [publicKey.export({ format: "jwk" })] }));
  const { url: issuer, close } = await serve(provider, { port: 0, accessLog: false });
  onTestFinished(close);

  const client = testClient(appFor(issuer));
  async function askAs(audience: string) {
    const token = await signJwt({ sub: "7", email: "ada@example.com" }, privateKey, {
      issuer,
      audience,
      expiresIn: 60,
    });
    return client.get("/me", { headers: { authorization: `Bearer ${token}` } });
  }
  expect(await (await askAs("shop-api")).json()).toBe("ada@example.com");
  expect((await askAs("another-api")).status).toBe(401);
});
