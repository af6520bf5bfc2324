import { isUtf8 } from "node:buffer";

/** What `httpBasic` gives. */
export interface BasicCredentials {
  username: string;
  password: string;
}

/** The pair that follows `Basic` in an `Authorization` header, unless it is malformed. */
export function decodeBasic(encoded: string): BasicCredentials | undefined {
  const bytes = Buffer.from(encoded, "base64");
  // Browsers send UTF-8, and some clients Latin-1.
  const pair = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  const colon = pair.indexOf(":");
  if (colon < 0 || !/^[a-z\d+/]+={0,2}$/i.test(encoded)) return undefined;
  return { username: pair.slice(0, colon), password: pair.slice(colon + 1) };
}
