import { createHash } from "node:crypto";
import type { Context } from "../../http/context.js";
import { HttpError } from "../../http/errors.js";
import { type AppState, exchangeOf, rootOf } from "../../http/exchange.js";
import { checkOptions } from "../../models/options.js";
import { type RedisOptions, type RedisTarget, redisTargetOf } from "../../redis/options.js";
import { type Dependency, dependency, Use } from "../../routing/dependencies/dependency.js";
import { networkOf } from "./client-key.js";
import { type Count, MemoryCounter } from "./memory-counter.js";
import type { RedisCounter } from "./redis-counter.js";

/** The options of `rateLimit`. */
export interface RateLimitOptions extends RedisOptions {
  /** How many requests a key may make in a window. */
  limit: number;
  /** In whole seconds. A key's window begins with its first request. */
  window: number;
  /**
   * A dependency that says whose requests count together, such as a user's id. Without it, or where it gives nothing,
   * that is the client's address, or its /64 for IPv6.
   */
  key?: Dependency<string | number | null | undefined> | undefined;
  /** Names its counts in Redis. Give one where several services share a Redis. */
  name?: string | undefined;
}

/** One rate limit while an app runs. */
interface Counters {
  readonly options: RateLimitOptions;
  readonly memory: MemoryCounter;
  redis?: RedisCounter;
  hasWarned?: boolean;
}

const TOO_MANY_REQUESTS = {
  throws: [429],
  responses: {
    429: { headers: { "Retry-After": { description: "The seconds to wait", schema: { type: "integer" } } } },
  },
};

/** By the outermost app and by name, so that a limit which a mounted app uses too has one count. */
const running = new WeakMap<AppState, Map<string, Counters>>();

/** A name that no other limit has. Every process starts its limits in the same order, so all choose the same one. */
function freeName({ name, limit, window }: RateLimitOptions, used: Map<string, Counters>): string {
  if (name !== undefined && used.has(name))
    throw new TypeError(`Two rate limits are named "${name}". Rename one, or use the same one in both places.`);
  const wanted = name ?? `${limit}-per-${window}s`;
  let free = wanted;
  for (let number = 2; used.has(free); number++) free = `${wanted}-${number}`;
  return free;
}

async function* openCounters(
  options: RateLimitOptions,
  target: RedisTarget | undefined,
  ctx: Context,
): AsyncGenerator<Counters, void, void> {
  const app = rootOf(exchangeOf(ctx).app);
  const limits = running.get(app) ?? new Map<string, Counters>();
  const shared = [...limits.values()].find((each) => each.options === options);
  if (shared) return yield shared;
  const name = freeName(options, limits);
  const counters: Counters = { options, memory: new MemoryCounter(options.limit, options.window * 1000) };
  running.set(app, limits.set(name, counters));
  try {
    if (target) {
      const { RedisCounter } = await import("./redis-counter.js");
      counters.redis = await RedisCounter.connect(target, name, options.window, app);
    } else if ((app.workers ?? 1) > 1) {
      app.log.warn(`The rate limit "${name}" has no redisUrl, so each worker counts alone`);
    }
    yield counters;
  } finally {
    limits.delete(name);
    counters.redis?.close();
  }
}

function keyOf(given: unknown, counters: Counters, ctx: Context): string {
  // A digest has a fixed size, and keeps a token or an email address out of Redis.
  if (typeof given === "string" || typeof given === "number")
    return createHash("sha256").update(`${given}`).digest("base64url");
  if (given != null) throw new TypeError(`The key of a rate limit must give a string, but gave ${typeof given}.`);
  const { client } = ctx.request;
  if (client) return networkOf(client.host);
  if (!counters.hasWarned)
    ctx.log.warn("A request has no client address, so a rate limit counts all such requests together. Give it a key");
  counters.hasWarned = true;
  return "unknown";
}

function checkRateLimitOptions(options: RateLimitOptions): void {
  checkOptions("rateLimit", options, "limit window key name redisUrl redis");
  const { limit, window, key, name } = options ?? {};
  const isWhole = (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 1;
  if (!isWhole(limit)) throw new TypeError(`rateLimit: limit is a whole number of requests, 1 or more, not ${limit}.`);
  if (!isWhole(window) || !isWhole(window * 1000))
    throw new TypeError(`rateLimit: window is a whole number of seconds, 1 or more, not ${window}.`);
  if (key !== undefined && !(key instanceof Use))
    throw new TypeError("rateLimit: key is not a dependency. Write key: dependency({ user }, ({ user }) => user.id).");
  if (name !== undefined && (typeof name !== "string" || name === ""))
    throw new TypeError("rateLimit: name is empty, or not a string.");
}

/**
 * A dependency that responds with 429 and `Retry-After` once a client has used up its requests. All the routes that use
 * it share one count. It counts in memory, or with `redisUrl` across processes.
 *
 * @example
 * app.post("/login", { dependencies: [rateLimit({ limit: 5, window: 60 })] }, login);
 */
export function rateLimit(options: RateLimitOptions): Dependency<void> {
  checkRateLimitOptions(options);
  const rule = { ...options };
  const target = redisTargetOf(rule);
  const counters = dependency((_, ctx) => openCounters(rule, target, ctx), { scope: "app" });

  function enforce({ requests, msLeft }: Count): void {
    if (requests <= rule.limit) return;
    throw new HttpError(429, undefined, { headers: { "retry-after": `${Math.max(1, Math.ceil(msLeft / 1000))}` } });
  }

  return dependency(
    { counters, ...(rule.key && { key: rule.key }) },
    function rateLimit({ counters, key: givenKey }, ctx) {
      const key = keyOf(givenKey, counters, ctx);
      // Memory counts beside Redis, so that an outage does not give everyone a fresh allowance.
      const local = counters.memory.count(key);
      const shared = counters.redis?.count(key);
      return shared ? shared.then((count) => enforce(count ?? local)) : enforce(local);
    },
    TOO_MANY_REQUESTS,
  );
}
