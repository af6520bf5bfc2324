import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import type { Secret } from "../models/secret.js";
import { revealed } from "./shared-secret.js";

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

// Users' databases hold these formats, so each must verify in every later release. docs/security.md describes them.
const SCRYPT = /^\$scrypt\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z\d+/]{2,88})\$([A-Za-z\d+/]{22,88})$/;
const BCRYPT = /^\$2[aby]\$(\d\d)\$[A-Za-z\d./]{53}$/;

// A damaged or planted hash must not be able to take the machine's memory or hold a thread for minutes.
const MAX_MEMORY = 256 * 1024 * 1024;
const MAX_WORK = 4 * MAX_MEMORY;
const MAX_BCRYPT_COST = 16;

/** Node has four threads for scrypt, files, DNS and compression. A burst of sign-ins must leave some to the others. */
const MAX_CONCURRENT = 2;
const waiting: (() => void)[] = [];
let running = 0;

async function limitConcurrency<T>(work: () => Promise<T>): Promise<T> {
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

function derive(password: string, salt: Uint8Array, length: number, { ln, r, p }: Cost): Promise<Buffer> {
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

/** A salted scrypt hash to store, 88 characters long. It is made off the event loop. */
export async function hashPassword(password: string | Secret): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const hash = await derive(textOf("hashPassword", password), salt, HASH_BYTES, COST);
  return `$scrypt$ln=${COST.ln},r=${COST.r},p=${COST.p}$${base64(salt)}$${base64(hash)}`;
}

/**
 * Whether a password matches a hash from `hashPassword` or from bcrypt. It runs off the event loop. For an unknown user,
 * pass no hash: the result is false and takes as long, so that its timing does not tell who has an account.
 */
export async function verifyPassword(password: string | Secret, hash: string | null | undefined): Promise<boolean> {
  const text = textOf("verifyPassword", password);
  if (hash === null || hash === undefined || hash === "") return hashPassword(text).then(() => false);

  const rounds = BCRYPT.exec(hash)?.[1];
  if (rounds) {
    if (Number(rounds) < 4 || Number(rounds) > MAX_BCRYPT_COST) throw costError(rounds);
    const { matchesBcrypt } = await import("./bcrypt.js");
    return limitConcurrency(() => matchesBcrypt(text, hash));
  }

  if (/^\$argon2/.test(hash))
    throw new TypeError(
      "verifyPassword: the hash is Argon2's. Check it with a package for that, such as @node-rs/argon2.",
    );

  const [, ln, r, p, salt, digest] = SCRYPT.exec(hash) ?? [];
  if (!salt || !digest) {
    throw new TypeError(
      "verifyPassword: the hash is neither from hashPassword nor from bcrypt. The order is (password, hash); check too that its column has not cut it short.",
    );
  }
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  const memory = 128 * cost.r * 2 ** cost.ln;
  if (memory > MAX_MEMORY || memory * cost.p > MAX_WORK) throw costError(`ln=${ln},r=${r},p=${p}`);
  const expected = Buffer.from(digest, "base64");
  return timingSafeEqual(expected, await derive(text, Buffer.from(salt, "base64"), expected.length, cost));
}
