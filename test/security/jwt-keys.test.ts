import { createHmac, generateKeyPairSync, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { signJwt, verifyJwt } from "typewell/security";
import { describe, expect, test } from "vitest";

const claims = { sub: "ada", exp: 32503680000 };
const base64 = (data) => Buffer.from(data).toString("base64");
const typeOf = (key) => (key.type === "public" ? "spki" : "pkcs8");
const pem = (key) => key.export({ format: "pem", type: typeOf(key) });
const der = (key) => key.export({ format: "der", type: typeOf(key) });
const jwk = (key) => JSON.stringify(key.export({ format: "jwk" }));

function hmacToken(key) {
  const signed = [{ alg: "HS256" }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"));
  return `${signed.join(".")}.${createHmac("sha256", key).update(signed.join(".")).digest("base64url")}`;
}

async function expectPublicKey(key, token) {
  expect(await verifyJwt(token, key)).toMatchObject(claims);
  await expect(verifyJwt(hmacToken(key), key)).rejects.toMatchObject({ status: 401 });
  await expect(verifyJwt(hmacToken(key), key, { algorithm: "HS256" })).rejects.toThrow('cannot be used with "HS256"');
  await expect(signJwt(claims, key)).rejects.toThrow("a public key cannot sign");
}

const FORMATS = Object.entries({
  DER: der,
  "DER in base64": (key) => base64(der(key)),
  "DER in base64url": (key) => der(key).toString("base64url"),
  "DER in hex": (key) => der(key).toString("hex"),
  "PEM without its first and last line": (key) => pem(key).replace(/-----.*-----/g, ""),
  "PEM in base64": (key) => base64(pem(key)),
  "PEM with escaped line breaks": (key) => JSON.stringify(pem(key)),
  "PEM on one line": (key) => pem(key).replaceAll("\n", " "),
  "PEM, percent-encoded": (key) => encodeURIComponent(pem(key)),
  "PEM in UTF-16": (key) => Buffer.from(`\ufeff${pem(key)}`, "utf16le"),
  JWK: jwk,
  "JWK in base64": (key) => base64(jwk(key)),
  "a JWKS of one key": (key) => `{"keys":[${jwk(key)}]}`,
});

const rsa = generateKeyPairSync("rsa", { modulusLength: 2048 });

describe.each([
  ["RSA", rsa],
  ["P-256", generateKeyPairSync("ec", { namedCurve: "P-256" })],
  ["Ed25519", generateKeyPairSync("ed25519")],
])("an %s key", (_, { publicKey, privateKey }) => {
  test.each(FORMATS)("as %s signs and verifies, and is never an HMAC secret", async (_, format) => {
    await expectPublicKey(format(publicKey), await signJwt(claims, format(privateKey)));
  });
});

test("an RSA key in PKCS #1 is a public key", async () => {
  const key = base64(rsa.publicKey.export({ format: "der", type: "pkcs1" }));
  await expectPublicKey(key, await signJwt(claims, rsa.privateKey));
});

// The keys are from ssh-keygen and openssl. Each token was signed with the private half.
const RECORDED = JSON.parse(readFileSync(new URL("public-keys.json", import.meta.url), "utf8"));

test.each(RECORDED)("$name is a public key", ({ key, token }) => expectPublicKey(key, token));

test.each([
  ["DER that is cut short", base64(der(rsa.publicKey)).slice(0, 200)],
  ["PEM that is cut short", pem(rsa.publicKey).slice(0, 200)],
  ["a JWKS of two keys", `{"keys":[${jwk(rsa.publicKey)},${jwk(rsa.publicKey)}]}`],
  ["XML", "<RSAKeyValue><Modulus>AQAB</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>"],
])("%s is an error, and not an HMAC secret", async (_, key) => {
  await expect(verifyJwt(hmacToken(key), key)).rejects.toThrow("looks like a public or private key");
});

test("a random secret is used as it is, also one that starts as DER does", async () => {
  const bytes = Buffer.concat([Buffer.from([0x30, 46]), randomBytes(46)]);
  for (const key of [bytes, base64(bytes), bytes.toString("hex"), "a".repeat(64)])
    expect(await verifyJwt(hmacToken(key), key)).toEqual(claims);
});

test("a private key in base64 is an HMAC secret where the algorithm says so", async () => {
  const key = base64(pem(rsa.privateKey));
  expect(await verifyJwt(hmacToken(key), key, { algorithm: "HS256" })).toEqual(claims);
});

test("a private key in base64 verifies the HS256 tokens that it signed, and signs for its public key", async () => {
  const key = base64(pem(rsa.privateKey));
  const signed = await signJwt(claims, key);
  expect(await verifyJwt(hmacToken(key), key)).toEqual(claims);
  for (const verifier of [key, base64(pem(rsa.publicKey))])
    expect(await verifyJwt(signed, verifier)).toMatchObject(claims);
  await expect(verifyJwt(hmacToken(key), key, { algorithm: "RS256" })).rejects.toMatchObject({ status: 401 });
  await expect(verifyJwt(hmacToken(base64(pem(rsa.publicKey))), key)).rejects.toMatchObject({ status: 401 });
});
