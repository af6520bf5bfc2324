import type { ExportedJWKSCache, JWTVerifyGetKey } from "jose";

type Jose = typeof import("jose");

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** How long after the last successful fetch keys still verify. It bounds how long a revoked key can go unnoticed. */
const MAX_STALE_MS = 24 * 3600 * 1000;
/** While a provider is down, only one request in this time waits for it. */
const RETRY_MS = 30_000;

/** Each holds the keys that it has fetched. */
const providers = new Map<string, JWTVerifyGetKey>();
const MAX_PROVIDERS = 256;

function createKeySet(url: URL, jose: Jose): JWTVerifyGetKey {
  const shown = url.origin + url.pathname;
  if (url.protocol !== "https:" && !(url.protocol === "http:" && LOOPBACK.test(url.hostname)))
    throw new TypeError(`verifyJwt: anyone on the way could replace the keys from ${shown}. Use an https address.`);
  const { JWKSNoMatchingKey, JWKSMultipleMatchingKeys } = jose.errors;
  // Jose records each successful fetch here.
  const fetched = {} as ExportedJWKSCache;
  const remote = jose.createRemoteJWKSet(url, { [jose.jwksCache]: fetched });
  let outage: { keys: JWTVerifyGetKey; fetchedAt: number; retryAt: number } | undefined;

  /** The key among those from before the outage, unless they are too old or have been replaced. */
  const staleKey = async (...token: Parameters<JWTVerifyGetKey>) => {
    if (!outage || outage.fetchedAt !== fetched.uat || Date.now() >= fetched.uat + MAX_STALE_MS) return undefined;
    try {
      return await outage.keys(...token);
    } catch (error) {
      if (error instanceof JWKSMultipleMatchingKeys) throw error;
      return undefined;
    }
  };

  return async (header, token) => {
    if (outage && Date.now() < outage.retryAt) {
      const key = await staleKey(header, token);
      if (key) return key;
    } else if (outage) outage.retryAt = Date.now() + RETRY_MS;
    try {
      return await remote(header, token);
    } catch (cause) {
      if (cause instanceof JWKSNoMatchingKey || cause instanceof JWKSMultipleMatchingKeys) throw cause;
      if (fetched.jwks)
        outage = { keys: jose.createLocalJWKSet(fetched.jwks), fetchedAt: fetched.uat, retryAt: Date.now() + RETRY_MS };
      const key = await staleKey(header, token);
      if (key) return key;
      // Not one of jose's errors, so not a 401: that would sign out users whose tokens are good.
      throw new Error(`verifyJwt: the keys at ${shown} cannot be read. Check the address and the provider.`, { cause });
    }
  };
}

/** Finds a token's key among those that a provider publishes. They are fetched once, and again as they change. */
export function remoteKeySet(url: URL, jose: Jose): JWTVerifyGetKey {
  const known = providers.get(url.href);
  if (known) return known;
  const created = createKeySet(url, jose);
  if (providers.size >= MAX_PROVIDERS) providers.delete(providers.keys().next().value as string);
  providers.set(url.href, created);
  return created;
}
