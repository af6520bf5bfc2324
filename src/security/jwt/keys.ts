import { createPublicKey, createSecretKey, KeyObject } from "node:crypto";
import { checkKeyLength, revealed, type SharedSecret, secretBytes } from "../shared-secret.js";
import { parseAsymmetricKey } from "./key-formats.js";

/** The algorithms that sign a JWT. */
export type JwtAlgorithm = `${"HS" | "RS" | "PS" | "ES"}${256 | 384 | 512}` | "EdDSA";

/** A shared secret of at least 32 bytes, or an RSA, EC or Ed25519 key: a `KeyObject`, PEM, DER, JWK or OpenSSH. */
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

/** Parsing a key takes longer than checking a signature. */
const parsedKeys = new Map<string, KeyObject>();
const MAX_CACHED_KEYS = 64;

function parseKey(caller: Caller, bytes: Buffer): KeyObject {
  const key = parseAsymmetricKey(bytes) ?? createSecretKey(bytes);
  if (key === "unreadable") {
    throw new TypeError(
      `${caller}: the key looks like a public or private key, but is damaged, encrypted or in an unsupported format. Give one key, as PEM text or a KeyObject.`,
    );
  }
  if (caller === "verifyJwt") return key.type === "private" ? createPublicKey(key) : key;
  if (key.type === "public")
    throw new TypeError("signJwt: the text holds no private key, and a public key cannot sign.");
  return key;
}

function toKeyObject(caller: Caller, given: JwtKey, isForHmac: boolean): KeyObject {
  if (given instanceof KeyObject) {
    if (given.type === "public" && caller === "signJwt")
      throw new TypeError("signJwt: a public key cannot sign. Give the private key.");
    return given.type === "private" && caller === "verifyJwt" ? createPublicKey(given) : given;
  }
  // A URL is known to anyone, so it may never be used as an HMAC secret.
  const text = revealed(given);
  if (typeof text === "string" && /^\s*https?:\/\//i.test(text))
    throw new TypeError(`${caller}: the key is an address. To check tokens against a JWKS, pass new URL(address).`);
  const bytes = secretBytes(caller, given);
  const id = `${caller} ${isForHmac} ${bytes.toString("latin1")}`;
  let key = parsedKeys.get(id);
  if (key) return key;
  // A private key in base64 is secret, so it is a sound HMAC key too.
  key = isForHmac && isEncodedPrivateKey(bytes) ? createSecretKey(bytes) : parseKey(caller, bytes);
  if (parsedKeys.size >= MAX_CACHED_KEYS) parsedKeys.clear();
  parsedKeys.set(id, key);
  return key;
}

function isEncodedPrivateKey(bytes: Buffer): boolean {
  const key = parseAsymmetricKey(bytes);
  return key instanceof KeyObject && key.type === "private" && !bytes.includes("-----BEGIN ");
}

/**
 * A key, and the algorithms that it is used with. The key and the caller decide those. A token's own algorithm only
 * chooses between the two sound uses of a private key in base64, with which version 0.1 signed HS256 tokens.
 */
export function resolveKey(
  caller: Caller,
  given: JwtKey,
  wanted: readonly JwtAlgorithm[] | undefined,
  ofToken?: string,
) {
  const key = toKeyObject(caller, given, wanted?.every((name) => /^HS/.test(name)) ?? ofToken === "HS256");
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
