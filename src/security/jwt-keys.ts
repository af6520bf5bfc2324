import { createPrivateKey, createPublicKey, createSecretKey, KeyObject } from "node:crypto";
import { checkKeyLength, revealed, type SharedSecret, secretBytes } from "./shared-secret.js";

/** The algorithms that sign a JWT. */
export type JwtAlgorithm = `${"HS" | "RS" | "PS" | "ES"}${256 | 384 | 512}` | "EdDSA";

/** A shared secret of at least 32 bytes, or an RSA, EC or Ed25519 key: as PEM text or a `KeyObject`. */
export type JwtKey = SharedSecret | KeyObject;

type Caller = "signJwt" | "verifyJwt";

/** What each type of key can do, its default first. */
const ALGORITHMS: Record<string, readonly JwtAlgorithm[]> = {
  secret: ["HS256", "HS384", "HS512"],
  rsa: ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512"],
  "ec prime256v1": ["ES256"],
  "ec secp384r1": ["ES384"],
  "ec secp521r1": ["ES512"],
  ed25519: ["EdDSA"],
};

export const PUBLIC_ALGORITHMS = Object.values(ALGORITHMS)
  .flat()
  .filter((name) => !name.startsWith("HS"));

/** Reading a PEM takes longer than checking a signature. */
const pems = new Map<string, KeyObject>();
const MAX_CACHED_KEYS = 64;

function fromPem(caller: Caller, pem: string): KeyObject {
  let key = pems.get(caller + pem);
  if (key) return key;
  try {
    key = caller === "signJwt" ? createPrivateKey(pem) : createPublicKey(pem);
  } catch (cause) {
    const wanted = caller === "signJwt" ? "private" : "public";
    throw new TypeError(`${caller}: the PEM text holds no ${wanted} key. Check the file and its line breaks.`, {
      cause,
    });
  }
  if (pems.size >= MAX_CACHED_KEYS) pems.clear();
  pems.set(caller + pem, key);
  return key;
}

function toKeyObject(caller: Caller, given: JwtKey): KeyObject {
  if (given instanceof KeyObject) {
    if (given.type === "public" && caller === "signJwt")
      throw new TypeError("signJwt: a public key cannot sign. Give the private key.");
    return given.type === "private" && caller === "verifyJwt" ? createPublicKey(given) : given;
  }
  // A URL or a public key is known to anyone, so neither may ever be used as an HMAC secret.
  const text = revealed(given);
  if (typeof text === "string" && /^\s*https?:\/\//i.test(text))
    throw new TypeError(`${caller}: the key is an address. To check tokens against a JWKS, pass new URL(address).`);
  const bytes = secretBytes(caller, given);
  if (bytes.includes("-----BEGIN ")) return fromPem(caller, bytes.toString());
  if (bytes.includes('"kty"'))
    throw new TypeError(`${caller}: the key is a JWK as text. Read it with createPublicKey({ key, format: "jwk" }).`);
  return createSecretKey(bytes);
}

/** A key, and the algorithms that it is used with. The key and the caller decide those, and never a token. */
export function resolveKey(caller: Caller, given: JwtKey, wanted: readonly JwtAlgorithm[] | undefined) {
  const key = toKeyObject(caller, given);
  const { namedCurve, modulusLength = Infinity } = key.asymmetricKeyDetails ?? {};
  const type = [key.asymmetricKeyType ?? "secret", namedCurve].filter(Boolean).join(" ");
  const possible = ALGORITHMS[type];
  if (!possible)
    throw new TypeError(`${caller}: a JWT cannot use a key of the type ${type}. Use RSA, P-256 or Ed25519.`);
  if (modulusLength < 2048)
    throw new TypeError(`${caller}: the RSA key has ${modulusLength} bits. Make one with at least 2048.`);
  const algorithms = [...(wanted ?? possible.slice(0, 1))];
  for (const name of algorithms) {
    if (!possible.includes(name))
      throw new TypeError(`${caller}: this key cannot be used with "${name}". Use ${possible.join(", ")}.`);
    if (key.type === "secret") checkKeyLength(caller, key.symmetricKeySize ?? 0, Number(name.slice(2)) / 8);
  }
  return { key, algorithms };
}
