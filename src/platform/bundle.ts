// A named import of `createRequire` would clash with the one in the banner of an ESM bundle.
import nodeModule from "node:module";

/** Undefined in a CommonJS bundle and on Workers. Bundlers take `new URL(…, import.meta.url)` for an asset to copy. */
const OWN_URL: string | undefined = import.meta.url;

/** The URL of the folder of typewell's own files. It is undefined in a bundle, unless that keeps each file's URL. */
export const OWN_CODE: string | undefined = /^(file:.*\/)platform\/bundle\.[jt]s(\?.*)?$/.exec(OWN_URL ?? "")?.[1];

/**
 * Loads a CommonJS package synchronously, at its first use. `bundled` is `() => require(name)`, written out: bundlers
 * follow that call and no other, but an ES module has no `require` of its own.
 */
export function requirePackage<T>(name: string, bundled: () => T): T {
  // A global `require`, as under `node -e`, would resolve from the user's folder instead of ours.
  const isUsersRequire = OWN_CODE !== undefined && "require" in globalThis;
  return typeof require === "function" && !isUsersRequire
    ? bundled()
    : nodeModule.createRequire(OWN_URL as string)(name);
}
