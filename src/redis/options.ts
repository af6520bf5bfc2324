import { Secret } from "../models/secret.js";

/** An ioredis `Redis` or `Cluster`. It is described by its shape, so that ioredis's types need not be installed. */
export interface RedisClient {
  readonly status: string;
  duplicate(): unknown;
  disconnect(): void;
}

/** Where Redis is. Give one of the two, or neither to keep everything in this process. */
export interface RedisOptions {
  /** `redis://…` or `rediss://…`. An empty one counts as none. */
  redisUrl?: string | Secret | null | undefined;
  /**
   * Returns an ioredis client, for Sentinel, Cluster or a private CA. Its settings are copied for each connection.
   * A function that always returns the same client keeps that client: it is neither used nor closed.
   */
  redis?: (() => RedisClient) | null | undefined;
}

/** `RedisOptions`, checked. */
export type RedisTarget = URL | (() => RedisClient);

/** ioredis also reads options from the query, and in these an "@" does not end the credentials. */
const QUERY_WITH_TEXT = /[?&](password|username|connectionName)=.*/s;

function percentEncoded(text: string): string {
  try {
    return encodeURIComponent(decodeURIComponent(text));
  } catch {
    // It has a "%" that starts no escape, so it was pasted as it is.
    return encodeURIComponent(text);
  }
}

/** A URL parser ends the credentials at "/", "?" or "#", and would take the start of a password for the address. */
function withEncodedCredentials(text: string): string {
  const [credentials, scheme, user = "", password = ""] =
    /^(\w+:\/\/)([^:]*)(?::(.*))?@/s.exec(text.replace(QUERY_WITH_TEXT, "")) ?? [];
  if (!credentials) return text;
  return `${scheme}${percentEncoded(user)}:${percentEncoded(password)}@${text.slice(credentials.length)}`;
}

function parseUrl(given: string): URL {
  const text = withEncodedCredentials(given.trim());
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol) && /^\/?\d*$/.test(url.pathname)) return url;
  // The text is not shown, since it may hold a password.
  throw new TypeError(
    "redisUrl is no Redis URL. Write redis://[user:password@]host[:port][/database], or rediss:// for TLS.",
  );
}

/** Checks the options without loading a package or connecting. Returns undefined where they name no Redis. */
export function redisTargetOf({ redisUrl, redis }: RedisOptions): RedisTarget | undefined {
  const url = redisUrl instanceof Secret ? redisUrl.reveal() : redisUrl;
  if (redis == null) return url ? parseUrl(`${url}`) : undefined;
  if (typeof redis !== "function") throw new TypeError("redis is not a function. Write redis: () => client.");
  if (url) throw new TypeError("Both redisUrl and redis are set. Give only one of them.");
  return redis;
}
