import { createHmac, generateKeyPairSync } from "node:crypto";
import { HttpError, model, reply, Secret, serve, t } from "typewell";
import { signJwt, verifyJwt } from "typewell/security";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { newApp } from "../support/transports.js";

const KEY = "0123456789abcdef0123456789abcdef";
const exp = 32503680000;
const FROM_PYJWT =
  "eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCJ9.eyJzdWIiOiJhZGEiLCJleHAiOjMyNTAzNjgwMDAwfQ.oU-izn90or8I_YtvS_hnqf89KB4xTMImlX0zeH8vqsE";

const rsa = generateKeyPairSync("rsa", { modulusLength: 2048 });
const curve = (namedCurve = "P-256") => generateKeyPairSync("ec", { namedCurve });
const pem = (key) => key.export({ format: "pem", type: key.type === "public" ? "spki" : "pkcs8" });
const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
const headerOf = (token) => JSON.parse(Buffer.from(token.split(".")[0], "base64url"));

/** A token that `signJwt` might refuse to make. */
function handMade(claims, { key = KEY, header = { alg: "HS256" }, hash = "sha256" } = {}) {
  const signed = `${encode(header)}.${encode(claims)}`;
  return `${signed}.${createHmac(hash, key).update(signed).digest("base64url")}`;
}

async function expectRefusal(pending) {
  const error = await pending.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(HttpError);
  expect(error).toMatchObject({
    status: 401,
    detail: "Could not validate credentials",
    headers: { "www-authenticate": "Bearer" },
  });
}

afterEach(() => vi.useRealTimers());

test("a token from PyJWT is read", async () => {
  expect(await verifyJwt(FROM_PYJWT, new Secret(KEY))).toEqual({ sub: "ada", exp });
});

test("a token holds its claims until it expires, give or take the tolerance", async () => {
  vi.setSystemTime(1_000_000);
  const names = { issuer: "us", audience: ["api", "web"] };
  const token = await signJwt({ sub: "ada", roles: new Set(["a"]) }, KEY, { expiresIn: 60, ...names });
  const rules = { issuer: ["them", "us"], audience: "api" };
  expect(await verifyJwt(token, Buffer.from(KEY), rules)).toEqual({
    sub: "ada",
    roles: ["a"],
    iss: "us",
    aud: ["api", "web"],
    iat: 1000,
    exp: 1060,
  });
  vi.setSystemTime(1_060_000);
  await expectRefusal(verifyJwt(token, KEY, rules));
  expect((await verifyJwt(token, KEY, { ...rules, clockTolerance: 5 })).sub).toBe("ada");
});

test.each([
  ["expired", handMade({ exp: 1 })],
  ["without an expiry", handMade({ sub: "ada" })],
  ["with text for an expiry", handMade({ exp: `${exp}` })],
  ["not valid yet", handMade({ exp, nbf: exp - 1 })],
  ["unsigned", `${encode({ alg: "none" })}.${encode({ exp })}.`],
  ["without its signature", FROM_PYJWT.replace(/[^.]+$/, "")],
  ["altered", FROM_PYJWT.replace(/\..*\./, `.${encode({ sub: "root", exp })}.`)],
  ["altered in its signature's unused bits", FROM_PYJWT.replace(/E$/, "F")],
  ["signed with another key", handMade({ exp }, { key: "x".repeat(32) })],
  ["signed with another algorithm", handMade({ exp }, { header: { alg: "HS512" }, hash: "sha512" })],
  ["signed with the public key as a secret", handMade({ exp }, { key: pem(rsa.publicKey) }), pem(rsa.publicKey)],
  ["with an unknown critical header", handMade({ exp }, { header: { alg: "HS256", crit: ["x"], x: 1 } })],
  ["with null for a header", handMade({ exp }, { header: null })],
  ["with a list for claims", handMade([])],
  ["with an object for a subject", handMade({ exp, sub: {} })],
  ["from another issuer", handMade({ exp, iss: "them" }), KEY, { issuer: "us" }],
  ["for another audience", handMade({ exp, aud: "theirs" }), KEY, { audience: "ours" }],
  ["for no audience, where one is expected", handMade({ exp }), KEY, { audience: "ours" }],
  ["for an audience, where none is expected", handMade({ exp, aud: "theirs" })],
  ["that does not fit the schema", handMade({ exp }), KEY, { claims: t.object({ sub: t.string() }) }],
  ["of nonsense", "é.%.!"],
  ["that is empty", ""],
  ["that is absent", undefined],
])("a token %s is a 401", async (_, token, key = KEY, options = {}) => {
  await expectRefusal(verifyJwt(token, key, options));
});

test("a schema reads the claims", async () => {
  class Claims extends model({ sub: t.int(), exp: t.datetime() }) {}
  const claims = await verifyJwt(handMade({ sub: "7", exp: 4e9 }), KEY, { claims: Claims });
  expect(claims).toStrictEqual(new Claims({ sub: 7, exp: new Date(4e12) }));
});

test.each([
  ["RS256", rsa, undefined],
  ["PS384", rsa, "PS384"],
  ["ES256", curve(), undefined],
  ["ES512", curve("P-521"), undefined],
  ["EdDSA", generateKeyPairSync("ed25519"), undefined],
])("%s works with PEM text and with key objects", async (alg, { privateKey, publicKey }, algorithm) => {
  for (const form of [pem, (key) => key]) {
    const token = await signJwt({ exp, sub: "ada" }, form(privateKey), { algorithm, keyId: "one" });
    expect(headerOf(token)).toEqual({ alg, typ: "JWT", kid: "one" });
    for (const key of [publicKey, privateKey])
      expect((await verifyJwt(token, form(key), { algorithm })).sub).toBe("ada");
  }
});

test.each([
  [() => signJwt({}, KEY), /needs an expiry/],
  [() => signJwt({ exp: 1.8e12 }, KEY), /in seconds/],
  [() => signJwt({}, KEY, { expiresIn: "30m" }), /in seconds/],
  [() => signJwt({ exp, sub: 7 }, KEY), /sub must be text/],
  [() => signJwt({ exp }, "secret"), /6 bytes, and needs at least 32/],
  [() => signJwt({ exp }, KEY, { algorithm: "HS512" }), /needs at least 64/],
  [() => signJwt({ exp }, KEY, { algorithm: "none" }), /cannot be used with "none"/],
  [() => signJwt({ exp }, rsa.publicKey), /Give the private key/],
  [() => signJwt({ exp }, pem(rsa.publicKey)), /holds no private key/],
  [() => signJwt({ exp }, generateKeyPairSync("rsa", { modulusLength: 1024 }).privateKey), /at least 2048/],
  [() => verifyJwt("bad", KEY.slice(1)), /needs at least 32/],
  [() => verifyJwt(FROM_PYJWT, undefined), /environment variable/],
  [() => verifyJwt(FROM_PYJWT, pem(rsa.publicKey), { algorithm: ["RS256", "HS256"] }), /cannot be used with "HS256"/],
  [() => signJwt({ exp, nbf: "soon" }, KEY), /nbf must be a Date, or a number/],
  [() => verifyJwt(FROM_PYJWT, "https://id.example.com/.well-known/jwks.json"), /new URL/],
  [() => verifyJwt("!", new URL("http://id.invalid/keys")), /Use an https address/],
  [() => verifyJwt("!", new URL("http://127.0.0.1/keys"), { algorithm: "HS256" }), /cannot be used with "HS256"/],
])("the app's own mistake is a TypeError that says what to do: %#", async (run, message) => {
  await expect(run()).rejects.toMatchObject({ name: "TypeError", message: expect.stringMatching(message) });
});

test("a Date in a time claim is written as seconds", async () => {
  vi.setSystemTime(1_000_000);
  const times = { iat: new Date(900_500), nbf: new Date(1_000_000), exp: new Date(1_060_999) };
  expect(await verifyJwt(await signJwt(times, KEY), KEY)).toEqual({ iat: 900, nbf: 1000, exp: 1060 });
});

describe("a JWKS address", () => {
  const publish = (pairs) => ({
    keys: Object.entries(pairs).map(([kid, { publicKey }]) => ({ ...publicKey.export({ format: "jwk" }), kid })),
  });
  const tokenOf = ({ privateKey }, keyId) => signJwt({ exp, sub: "ada" }, privateKey, { keyId });

  async function provider(answer) {
    const app = newApp();
    const asked = vi.fn(answer);
    // Keys are kept by address, and a port may come round again.
    const path = `/${crypto.randomUUID()}`;
    app.get(path, asked);
    const { url, close } = await serve(app, { port: 0, accessLog: false });
    onTestFinished(() => close());
    return { url: new URL(path, url), asked, close };
  }

  test("is fetched once, and only its keys and the pinned algorithm count", async () => {
    const ec = curve();
    const { url, asked } = await provider(() => publish({ one: rsa, ec }));
    const token = await tokenOf(rsa, "one");
    const all = await Promise.all([1, 2, 3].map(() => verifyJwt(token, new URL(url))));
    expect(all.map(({ sub }) => sub)).toEqual(["ada", "ada", "ada"]);
    await expectRefusal(verifyJwt(await tokenOf(rsa, "unknown"), url));
    await expectRefusal(verifyJwt(await tokenOf(ec, "ec"), url));
    await expectRefusal(verifyJwt(await tokenOf(curve(), "ec"), url, { algorithm: "ES256" }));
    await expectRefusal(
      verifyJwt(handMade({ exp }, { key: pem(rsa.publicKey), header: { alg: "HS256", kid: "one" } }), url),
    );
    expect(asked).toHaveBeenCalledTimes(1);
  });

  test("is fetched again for a new key, and a token without a kid tries each", async () => {
    const [pairs, options] = [{ old: curve() }, { algorithm: "ES256" }];
    const { url } = await provider(() => publish(pairs));
    await verifyJwt(await tokenOf(pairs.old, "old"), url, options);
    pairs.next = curve();
    vi.setSystemTime(Date.now() + 31_000);
    expect((await verifyJwt(await tokenOf(pairs.next, "next"), url, options)).sub).toBe("ada");
    expect((await verifyJwt(await tokenOf(pairs.next), url, options)).sub).toBe("ada");
    await expectRefusal(verifyJwt(await tokenOf(curve()), url, options));
  });

  test("that is down leaves known keys valid for 24 hours, and is retried every 30 s", async () => {
    const { url, asked } = await provider(() => publish({ one: rsa }));
    const token = await tokenOf(rsa, "one");
    const start = Date.now();
    const verifyAt = (seconds, given = token) => {
      vi.setSystemTime(start + seconds * 1000);
      return verifyJwt(given, url);
    };
    await verifyAt(0);
    asked.mockImplementation(() => reply.empty({ status: 503 }));
    for (const seconds of [660, 661, 689]) expect((await verifyAt(seconds)).sub).toBe("ada");
    expect(asked).toHaveBeenCalledTimes(2);
    await expect(verifyAt(689, await tokenOf(rsa, "new"))).rejects.toThrow("cannot be read");
    expect((await verifyAt(86_399)).sub).toBe("ada");
    await expect(verifyAt(86_400)).rejects.toThrow("cannot be read");
  });

  test("that is back after an outage revokes the keys that it has dropped", async () => {
    const { url, asked } = await provider(() => publish({ one: rsa }));
    const token = await tokenOf(rsa, "one");
    await verifyJwt(token, url);
    asked.mockImplementation(() => reply.empty({ status: 503 }));
    vi.setSystemTime(Date.now() + 660_000);
    await verifyJwt(token, url);
    asked.mockImplementation(() => publish({ two: rsa }));
    vi.setSystemTime(Date.now() + 31_000);
    await expectRefusal(verifyJwt(token, url));
    await expectRefusal(verifyJwt(token, url));
  });

  test.each([
    ["fails", () => reply.empty({ status: 503 })],
    ["sends a page", () => reply.html("<p>")],
    ["sends no keys", () => ({ issuer: "us" })],
    ["hangs up", () => reply.stream(["{", 1])],
  ])("that %s is not the client's fault, and is asked again", async (_, answer) => {
    const { url, asked } = await provider(answer);
    const token = await tokenOf(rsa, "one");
    const error = await verifyJwt(token, url).catch((thrown) => thrown);
    expect([error instanceof HttpError, error.message]).toEqual([
      false,
      expect.stringContaining(`${url} cannot be read`),
    ]);
    asked.mockImplementation(() => publish({ one: rsa }));
    expect((await verifyJwt(token, url)).sub).toBe("ada");
  });
});
