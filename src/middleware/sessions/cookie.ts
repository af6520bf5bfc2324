import { createHmac, timingSafeEqual } from "node:crypto";

// Browsers hold these cookies across releases. A change of format takes a new version, and this one must still open.
// docs/reference/middleware.md describes it.
const VERSION_1 = /^(v1\.(\d{1,15})\.([\w-]+))\.([\w-]{43})$/;

/** The label and the name keep a signature from being good for another purpose or another cookie. */
const signatureOf = (key: Uint8Array, name: string, signed: string): string =>
  createHmac("sha256", key).update(`typewell.session\n${name}\n${signed}`).digest("base64url");

/** A cookie's value that holds `json` for `maxAge` seconds. */
export function signSession(name: string, json: string, maxAge: number, key: Uint8Array): string {
  const signed = `v1.${Math.floor(Date.now() / 1000) + maxAge}.${Buffer.from(json).toString("base64url")}`;
  return `${signed}.${signatureOf(key, name, signed)}`;
}

/** The JSON in a cookie's value, unless it has expired or none of the keys signed it. */
export function verifySession(name: string, value: string, keys: readonly Uint8Array[]): string | undefined {
  const [, signed, expiry, payload = "", signature = ""] = VERSION_1.exec(value) ?? [];
  if (!signed) return undefined;
  const given = Buffer.from(signature);
  const isValid = keys.some((key) => timingSafeEqual(given, Buffer.from(signatureOf(key, name, signed))));
  return isValid && Date.now() < Number(expiry) * 1000 ? Buffer.from(payload, "base64url").toString() : undefined;
}
