import { Secret } from "../models/secret.js";

/** A key that both signs and checks: at least 32 random bytes, or text that holds as many. */
export type SharedSecret = string | Secret | Uint8Array;

export const revealed = <T>(value: T | Secret): T | string => (value instanceof Secret ? value.reveal() : value);

/** Anyone who holds one signed value can brute-force a short key offline. */
export function checkKeyLength(caller: string, bytes: number, least = 32): void {
  if (bytes >= least) return;
  throw new TypeError(
    `${caller}: the key has ${bytes} bytes, and needs at least ${least}. Make one with: openssl rand -hex ${least}`,
  );
}

export function secretBytes(caller: string, key: SharedSecret): Buffer {
  const given = revealed(key);
  if (typeof given !== "string" && !(given instanceof Uint8Array))
    throw new TypeError(`${caller}: the key is ${typeof given}, not text or bytes. Is its environment variable set?`);
  const bytes = Buffer.from(given);
  checkKeyLength(caller, bytes.length);
  return bytes;
}
