import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import type { Secret } from "../../models/secret.js";
import { isWorkers } from "../../platform/workers.js";
import { revealed } from "../shared-secret.js";

interface Cost {
  /** The logarithm of scrypt's N. */
  readonly ln: number;
  readonly r: number;
  readonly p: number;
}

/** 32 MiB a hash. A hash names its own cost, so this can be raised in any release. */
const COST: Cost = { ln: 15, r: 8, p: 3 };
const SALT_BYTES = 16;
const HASH_BYTES = 32;

// Users' databases hold these formats, so each must verify in every later release.
// docs/reference/security.md describes them.
const SCRYPT = /^\$scrypt\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z\d+/]{2,88})\$([A-Za-z\d+/]{22,88})$/;
const ARGON2 = /^\$(argon2(?:id|i|d))\$v=19\$((?:[mtp]=\d+,?){3})\$([A-Za-z\d+/]{11,1368})\$([A-Za-z\d+/]{16,1368})$/;
const BCRYPT = /^\$2[aby]\$(\d\d)\$[A-Za-z\d./]{53}$/;

// A damaged or planted hash must not be able to take the machine's memory or hold a thread for minutes.
const MAX_MEMORY = 256 * 1024 * 1024;
const MAX_WORK = 4 * MAX_MEMORY;
const MAX_BCRYPT_COST = 16;
const MAX_ARGON2_LANES = 255;

/** Node has four threads for scrypt, files, DNS and compression. A burst of sign-ins must leave some to the others. */
const MAX_CONCURRENT = 2;
const waiting: (() => void)[] = [];
let running = 0;

async function limitConcurrency<T>(work: () => Promise<T>): Promise<T> {
  // Workers have no such threads, and cancel a request that only waits for another.
  if (isWorkers()) return work();
  if (running < MAX_CONCURRENT) running++;
  else await new Promise<void>((proceed) => waiting.push(proceed));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}

function deriveScrypt(password: string, salt: Uint8Array, length: number, { ln, r, p }: Cost): Promise<Buffer> {
  const options = { N: 2 ** ln, r, p, maxmem: 2 * MAX_MEMORY };
  return limitConcurrency(
    () =>
      new Promise((resolve, reject) =>
        scrypt(password, salt, length, options, (error, hash) => (error ? reject(error) : resolve(hash))),
      ),
  );
}

function textOf(caller: string, password: string | Secret): string {
  const text = revealed(password);
  if (typeof text === "string") return text;
  throw new TypeError(`${caller}: the password is ${typeof text}. Give a string or a Secret.`);
}

const base64 = (bytes: Buffer) => bytes.toString("base64").replace(/=+$/, "");

const costError = (cost: string) =>
  new RangeError(`verifyPassword: the hash's cost (${cost}) is out of bounds. It may be damaged: reset the password.`);

/**
 * A salted scrypt hash to store, 88 characters long. It is made off the event loop.
 *
 * @example
 * const passwordHash = await hashPassword(password);
 */
export async function hashPassword(password: string | Secret): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const hash = await deriveScrypt(textOf("hashPassword", password), salt, HASH_BYTES, COST);
  return `$scrypt$ln=${COST.ln},r=${COST.r},p=${COST.p}$${base64(salt)}$${base64(hash)}`;
}

function parseScrypt(hash: string) {
  const [, ln, r, p, salt, digest] = SCRYPT.exec(hash) ?? [];
  if (!salt || !digest) return undefined;
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  return { cost, salt: Buffer.from(salt, "base64"), digest: Buffer.from(digest, "base64") };
}

const memoryOf = ({ ln, r }: Cost) => 128 * r * 2 ** ln;
const workOf = (cost: Cost) => memoryOf(cost) * cost.p;

async function verifyScrypt(password: string, hash: string): Promise<boolean> {
  const parsed = parseScrypt(hash);
  if (!parsed) {
    throw new TypeError(
      "verifyPassword: the hash is neither from hashPassword nor from bcrypt or Argon2. The order is (password, hash); check too that its column has not cut it short.",
    );
  }
  const { cost, salt, digest } = parsed;
  if (memoryOf(cost) > MAX_MEMORY || workOf(cost) > MAX_WORK) throw costError(`ln=${cost.ln},r=${cost.r},p=${cost.p}`);
  return timingSafeEqual(digest, await deriveScrypt(password, salt, digest.length, cost));
}

async function verifyBcrypt(password: string, hash: string, rounds: string): Promise<boolean> {
  if (Number(rounds) < 4 || Number(rounds) > MAX_BCRYPT_COST) throw costError(rounds);
  const { matchesBcrypt } = await import("./threads.js");
  return limitConcurrency(() => matchesBcrypt(password, hash));
}

async function verifyArgon2(password: string, hash: string): Promise<boolean> {
  const [, variant, cost = "", salt, digest] = ARGON2.exec(hash) ?? [];
  if (!variant || !salt || !digest) {
    throw new TypeError(
      "verifyPassword: the hash is Argon2's, but is not a whole hash of version 19. Check that its column has not cut it short, or reset the password.",
    );
  }
  // Libraries write the parameters in different orders.
  const parameter = (name: string) => Number(new RegExp(`${name}=(\\d+)`).exec(cost)?.[1]);
  const [memorySize, iterations, parallelism] = [parameter("m"), parameter("t"), parameter("p")];
  const memory = memorySize * 1024;
  const isValid = iterations >= 1 && parallelism >= 1 && memorySize >= 8 * parallelism;
  if (!isValid || memory > MAX_MEMORY || memory * iterations > MAX_WORK || parallelism > MAX_ARGON2_LANES)
    throw costError(cost);
  const expected = Buffer.from(digest, "base64");
  const { deriveArgon2 } = await import("./threads.js");
  const derived = await limitConcurrency(() =>
    deriveArgon2(variant, {
      // hash-wasm throws for an empty password. The work is still done, so that the timing is as for any wrong one.
      password: password || " ",
      // A copy, since a small Buffer shares its memory with others, and all of it would be sent to the thread.
      salt: new Uint8Array(Buffer.from(salt, "base64")),
      memorySize,
      iterations,
      parallelism,
      hashLength: expected.length,
    }),
  );
  return timingSafeEqual(expected, derived) && password !== "";
}

/**
 * Whether a password matches a hash from `hashPassword`, bcrypt or Argon2. It runs off the event loop. For an unknown
 * user, pass no hash: the result is false and takes as long, so that its timing does not tell who has an account.
 *
 * @example
 * const account = await db.findAccount("ada");
 * if (!(await verifyPassword(password, account?.passwordHash))) throw new HttpError(401);
 */
export async function verifyPassword(password: string | Secret, hash: string | null | undefined): Promise<boolean> {
  const text = textOf("verifyPassword", password);
  if (hash === null || hash === undefined || hash === "") return hashPassword(text).then(() => false);
  const rounds = BCRYPT.exec(hash)?.[1];
  if (rounds) return verifyBcrypt(text, hash, rounds);
  return /^\$argon2/.test(hash) ? verifyArgon2(text, hash) : verifyScrypt(text, hash);
}

/**
 * Whether a hash is of another algorithm or a lower cost than `hashPassword` uses. If so, store a new one after the
 * next successful sign-in.
 *
 * @example
 * if (needsRehash(account.passwordHash)) account.passwordHash = await hashPassword(password);
 */
export function needsRehash(hash: string): boolean {
  const cost = parseScrypt(hash)?.cost;
  return !cost || memoryOf(cost) < memoryOf(COST) || workOf(cost) < workOf(COST);
}
