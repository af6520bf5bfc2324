import type { JWTVerifyGetKey } from "jose";

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** Each holds the keys that it has fetched. */
const providers = new Map<string, JWTVerifyGetKey>();
const MAX_PROVIDERS = 256;

/** Finds a token's key among those that a provider publishes. They are fetched once, and again as they change. */
export function remoteKeySet(url: URL, jose: typeof import("jose")): JWTVerifyGetKey {
  const known = providers.get(url.href);
  if (known) return known;
  const shown = url.origin + url.pathname;
  if (url.protocol !== "https:" && !(url.protocol === "http:" && LOOPBACK.test(url.hostname)))
    throw new TypeError(`verifyJwt: anyone on the way could replace the keys from ${shown}. Use an https address.`);
  const remote = jose.createRemoteJWKSet(url);
  const { JWKSNoMatchingKey, JWKSMultipleMatchingKeys } = jose.errors;
  const find: JWTVerifyGetKey = (header, token) =>
    remote(header, token).catch((cause) => {
      if (cause instanceof JWKSNoMatchingKey || cause instanceof JWKSMultipleMatchingKeys) throw cause;
      // Not one of jose's errors, so not a 401: that would sign out users whose tokens are good.
      throw new Error(`verifyJwt: the keys at ${shown} cannot be read. Check the address and the provider.`, { cause });
    });
  if (providers.size >= MAX_PROVIDERS) providers.delete(providers.keys().next().value as string);
  providers.set(url.href, find);
  return find;
}
