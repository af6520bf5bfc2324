// A named import of `createRequire` would clash with the one in the banner of an ESM bundle.
import nodeModule from "node:module";

/** Undefined in a CommonJS bundle and on Workers. Bundlers take `new URL(…, import.meta.url)` for an asset to copy. */
const OWN_URL: string | undefined = import.meta.url;

/** The URL of the folder of typewell's own files. It is undefined in a bundle, which has no such folder. */
export const OWN_CODE: string | undefined = /^(file:.*\/)platform\/bundle\.[jt]s(\?.*)?$/.exec(OWN_URL ?? "")?.[1];

/**
 * Loads a CommonJS package synchronously, at its first use. `bundled` is `() => require(name)`, written out: bundlers
 * follow that call and no other, but an ES module has no `require` of its own.
 */
export function requirePackage<T>(name: string, bundled: () => T): T {
  return OWN_CODE === undefined && typeof require === "function"
    ? bundled()
    : nodeModule.createRequire(OWN_URL as string)(name);
}
