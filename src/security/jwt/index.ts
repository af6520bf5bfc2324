import type { JWTPayload, JWTVerifyOptions } from "jose";
import { type AnySchema, type Infer, type Schema, t, toJsonValue } from "../../models/index.js";
import { checkOptions } from "../../models/options.js";
import { unauthorized } from "../schemes.js";
import { remoteKeySet } from "./jwks.js";
import { type JwtAlgorithm, type JwtKey, PUBLIC_ALGORITHMS, resolveKey } from "./keys.js";

/** A token's claims. Times are in seconds since 1970. */
export interface JwtClaims {
  /** The subject, usually a user id. */
  sub?: string;
  iss?: string;
  aud?: string | string[];
  exp: number;
  nbf?: number;
  iat?: number;
  jti?: string;
  [name: string]: unknown;
}

/** The options of `signJwt`. */
export interface SignJwtOptions {
  /** Seconds until it expires. It is required, unless the claims have `exp`. */
  expiresIn?: number;
  /** By default the key decides: HS256 for a secret, RS256 for RSA, the curve's own for the others. */
  algorithm?: JwtAlgorithm;
  issuer?: string;
  audience?: string | readonly string[];
  /** The header's `kid`, by which the key is found in a JWKS. */
  keyId?: string;
}

/** The options of `verifyJwt`. */
export interface VerifyJwtOptions<S extends AnySchema = AnySchema> {
  /** No other is accepted. By default it is that of `signJwt`, and RS256 for a JWKS. */
  algorithm?: JwtAlgorithm | readonly JwtAlgorithm[];
  /** The token's `iss` must be one of these. */
  issuer?: string | readonly string[];
  /** The token's `aud` must hold one of these. Without this option, a token that has an `aud` is rejected. */
  audience?: string | readonly string[];
  /** Seconds by which the issuer's clock may differ from this one: 0 by default. */
  clockTolerance?: number;
  /** Reads the claims, and gives them their type. A token that fails the schema is rejected. */
  claims?: S;
}

const listOf = <T extends string>(given: T | readonly T[] | undefined) =>
  given === undefined ? undefined : typeof given === "string" ? [given] : [...given];

const invalidToken = (cause: unknown) => unauthorized("Could not validate credentials", "Bearer", cause);

/** RFC 7519 requires these to be strings, which jose does not check. */
const nonStringClaim = (claims: JWTPayload) =>
  ["sub", "iss", "jti"].find((name) => claims[name] !== undefined && typeof claims[name] !== "string");

/** In seconds this is the year 5138, and in milliseconds 1973. */
const MAX_TIMESTAMP = 1e11;

/** A `Date` is dumped as ISO text, and RFC 7519 wants seconds. */
function convertTimes(payload: JWTPayload): void {
  for (const name of ["exp", "nbf", "iat"]) {
    const time = payload[name];
    if (time === undefined || typeof time === "number") continue;
    const ms = typeof time === "string" && /^\d{4}-\d\d-\d\dT.*Z$/.test(time) ? Date.parse(time) : Number.NaN;
    if (Number.isNaN(ms)) throw new TypeError(`signJwt: the claim ${name} must be a Date, or a number in seconds.`);
    payload[name] = Math.floor(ms / 1000);
  }
}

/**
 * Signs claims, which anyone who holds the token can read. Every token must expire. A time may be a `Date`.
 *
 * @example
 * const token = await signJwt({ sub: "ada" }, secret, { expiresIn: 15 * 60 });
 */
export async function signJwt(
  claims: {
    sub?: string | undefined;
    iss?: string | undefined;
    aud?: string | readonly string[] | undefined;
    exp?: number | Date | undefined;
    nbf?: number | Date | undefined;
    iat?: number | Date | undefined;
    jti?: string | undefined;
    // An interface has no index signature, so it matches only `object`. A literal's other claims need the record.
  } & (object | Record<string, unknown>),
  key: JwtKey,
  options: SignJwtOptions = {},
): Promise<string> {
  checkOptions("signJwt", options, "expiresIn algorithm issuer audience keyId");
  const { expiresIn, issuer, audience, keyId } = options;
  const signer = resolveKey("signJwt", key, listOf(options.algorithm));
  const now = Math.floor(Date.now() / 1000);
  const payload: JWTPayload = { iat: now, ...(toJsonValue(claims) as JWTPayload) };
  if (expiresIn !== undefined) payload.exp = now + expiresIn;
  convertTimes(payload);
  if (issuer !== undefined) payload.iss = issuer;
  if (audience !== undefined) payload.aud = typeof audience === "string" ? audience : [...audience];
  if (!Number.isFinite(payload.exp) || Number(payload.exp) > MAX_TIMESTAMP)
    throw new TypeError(
      "signJwt: a token needs an expiry, as a number in seconds. Give the option { expiresIn: 1800 }.",
    );
  const invalid = nonStringClaim(payload);
  if (invalid) throw new TypeError(`signJwt: the claim ${invalid} must be text. Use String(${invalid}).`);
  const { SignJWT } = await import("jose");
  const header = { alg: signer.algorithms[0] as string, typ: "JWT", kid: keyId };
  return new SignJWT(payload).setProtectedHeader(header).sign(signer.key);
}

function publicAlgorithms(wanted: JwtAlgorithm[] = ["RS256"]): JwtAlgorithm[] {
  const invalid = wanted.find((name) => !PUBLIC_ALGORITHMS.includes(name));
  if (invalid)
    throw new TypeError(`verifyJwt: a JWKS cannot be used with "${invalid}". Use ${PUBLIC_ALGORITHMS.join(", ")}.`);
  return wanted;
}

/** Decoders ignore stray bits and characters, which would give one token many spellings, and get it past a block list. */
function isCanonical(token: string): boolean {
  const signature = token.slice(token.lastIndexOf(".") + 1);
  return Buffer.from(signature, "base64url").toString("base64url") === signature;
}

function algorithmOf(token: string, { decodeProtectedHeader }: typeof import("jose")): string | undefined {
  try {
    return decodeProtectedHeader(token).alg;
  } catch {
    // Verifying it says what is wrong.
    return undefined;
  }
}

async function checkedClaims(token: string, key: JwtKey | URL, options: VerifyJwtOptions): Promise<JWTPayload> {
  const jose = await import("jose");
  const wanted = listOf(options.algorithm);
  const verifier =
    key instanceof URL
      ? { key: remoteKeySet(key, jose), algorithms: publicAlgorithms(wanted) }
      : resolveKey("verifyJwt", key, wanted, algorithmOf(token, jose));
  const rules: JWTVerifyOptions = {
    algorithms: verifier.algorithms,
    issuer: listOf(options.issuer),
    audience: listOf(options.audience),
    clockTolerance: options.clockTolerance,
    requiredClaims: ["exp"],
  };
  if (typeof token !== "string" || !isCanonical(token)) throw invalidToken(new Error("This is not a JWT."));

  async function check(candidate: unknown): Promise<JWTPayload> {
    try {
      return (await jose.jwtVerify(token, candidate as Parameters<typeof jose.jwtVerify>[1], rules)).payload;
    } catch (error) {
      // A token without a `kid` may be from any of the provider's keys.
      if (error instanceof jose.errors.JWKSMultipleMatchingKeys) {
        for await (const each of error) {
          const claims = await check(each).catch(() => undefined);
          if (claims) return claims;
        }
      }
      throw error instanceof jose.errors.JOSEError ? invalidToken(error) : error;
    }
  }
  return check(verifier.key);
}

const readers = new WeakMap<AnySchema, Schema<unknown>>();

/**
 * The claims of a token that is signed with this key, or with one from the JWKS at this `URL`, and has not expired.
 * Any other token is a 401 `HttpError`, whose `cause` says why. A bad key or an unreadable JWKS is an ordinary error.
 *
 * @example
 * const claims = dependency({ token: httpBearer() }, ({ token }) => verifyJwt(token, secret));
 * app.get("/me", { params: { claims } }, ({ claims }) => ({ id: claims.sub }));
 */
export async function verifyJwt<S extends AnySchema = Schema<JwtClaims>>(
  token: string,
  key: JwtKey | URL,
  options: VerifyJwtOptions<S> = {},
): Promise<Infer<S>> {
  checkOptions("verifyJwt", options, "algorithm issuer audience clockTolerance claims");
  const claims = await checkedClaims(token, key, options);
  const invalid = nonStringClaim(claims);
  if (invalid) throw invalidToken(new Error(`The claim ${invalid} is not text.`));
  // A provider signs the tokens of all its customers' APIs with the same keys.
  if (claims.aud !== undefined && options.audience === undefined)
    throw invalidToken(new Error("The token names an audience. Give verifyJwt the option { audience } to accept it."));
  const schema = options.claims;
  if (!schema) return claims as Infer<S>;
  const reader = readers.get(schema) ?? t.lazy(() => schema as AnySchema);
  readers.set(schema, reader);
  const read = reader.safeParse(claims);
  if (!read.success) throw invalidToken(read.error);
  return read.data as Infer<S>;
}
