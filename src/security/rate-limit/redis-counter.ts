import type { RateLimiterRedis } from "rate-limiter-flexible";
import type { Logger } from "../../logging/logger.js";
import { ClientFactory } from "../../redis/client-factory.js";
import { RedisUnavailableError } from "../../redis/errors.js";
import { FailFastConnection } from "../../redis/fail-fast-connection.js";
import type { RedisTarget } from "../../redis/options.js";
import type { Count } from "./memory-counter.js";

/** How long a request waits for Redis. Later ones do not wait at all until it has replied. */
const REPLY_DEADLINE_MS = 250;
const RETRY_MS = 1000;
/** No request has this key. It is written to, since a replica or a full Redis would still reply to a PING. */
const PROBE_KEY = "probe";

/** Counts that all processes share. It gives no count while Redis is down or slow. */
export class RedisCounter {
  private isAvailable = false;
  private isClosed = false;
  private retry: NodeJS.Timeout | undefined;

  /** Resolves once it has connected, or has failed to and will keep trying. */
  static async connect(target: RedisTarget, name: string, window: number, app: { readonly log: Logger }) {
    const clients = await ClientFactory.load(target);
    const { default: RateLimiterRedis } = await import("rate-limiter-flexible/lib/RateLimiterRedis.js");
    const connection = new FailFastConnection(clients, app, (storeClient) => {
      const keyPrefix = `${clients.keyPrefix}typewell:rate-limit:${name}`;
      return new RateLimiterRedis({ storeClient, keyPrefix, points: 1, duration: window });
    });
    const counter = new RedisCounter(connection, `share the rate limit "${name}", so it counts in memory for now`);
    await counter.add(PROBE_KEY);
    return counter;
  }

  private constructor(
    private readonly connection: FailFastConnection<RateLimiterRedis>,
    private readonly purpose: string,
  ) {}

  count(key: string): Promise<Count | undefined> | undefined {
    if (!this.isAvailable) return undefined;
    return new Promise((resolve, reject) => {
      let hasReplied = false;
      const giveUp = () => {
        if (!hasReplied) this.isAvailable = false;
        resolve(undefined);
      };
      // After a busy moment, timers run before sockets are read, so a reply that has arrived gets its turn first.
      const deadline = setTimeout(() => setImmediate(giveUp), REPLY_DEADLINE_MS);
      this.add(key).then((count) => {
        hasReplied = true;
        clearTimeout(deadline);
        resolve(count);
      }, reject);
    });
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.retry);
    this.connection.close();
  }

  private async add(key: string): Promise<Count | undefined> {
    try {
      // Unlike `consume`, `penalty` resolves when the key is over its limit too.
      const { consumedPoints, msBeforeNext } = await this.connection.run(this.purpose, (store) => store.penalty(key), {
        idempotent: true,
      });
      this.isAvailable = !this.isClosed;
      return { requests: consumedPoints, msLeft: msBeforeNext };
    } catch (error) {
      // The connection logs an outage, once. Anything else is a mistake in the options.
      if (!(error instanceof RedisUnavailableError)) throw error;
      this.isAvailable = false;
      this.retryLater();
      return undefined;
    }
  }

  private retryLater(): void {
    if (this.isClosed || this.retry) return;
    this.retry = setTimeout(() => {
      this.retry = undefined;
      this.add(PROBE_KEY).catch(() => this.retryLater());
    }, RETRY_MS).unref();
  }
}
