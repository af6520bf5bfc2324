import { waitAtMost } from "../http/lifecycle/waiting.js";
import type { Logger } from "../logging/logger.js";
import { type Client, ClientFactory, isCluster } from "../redis/client-factory.js";
import { isReadOnly, RedisUnavailableError } from "../redis/errors.js";
import { FailFastConnection } from "../redis/fail-fast-connection.js";
import type { RedisTarget } from "../redis/options.js";
import { PersistentConnection } from "../redis/persistent-connection.js";
import { REPLY_TIMEOUT } from "../redis/watchdog.js";
import { ChannelUnavailableError } from "./errors.js";

/** The milliseconds before a SUBSCRIBE that Redis has rejected is sent again. */
const RETRY_DELAY = 2000;

/** The least milliseconds between two checks that the publisher is connected to a primary. */
const PRIMARY_CHECK_INTERVAL = 1000;

/** Redis's pub/sub ignores the database number, so it goes into the name. A Cluster has only database 0. */
const nameInRedis = (name: string, client: Client, { keyPrefix }: ClientFactory): string =>
  `${keyPrefix}typewell:channel:${isCluster(client) ? 0 : (client.options.db ?? 0)}:${name}`;

/**
 * Carries one channel's messages between processes. It subscribes once, to all topics: a SUBSCRIBE for each topic would
 * lose what is published between a call of `subscribe` and Redis's reply.
 */
export class RedisBroker {
  private readonly publisher: FailFastConnection;
  private readonly subscriber: PersistentConnection;
  private readonly key: string;
  private nextPrimaryCheck = 0;
  private retry: NodeJS.Timeout | undefined;

  /** Resolves once it is subscribed, or has failed to: an app starts while Redis is down. */
  static async open(
    target: RedisTarget,
    runtime: { readonly log: Logger },
    name: string,
    onMessage: (text: string) => void,
  ): Promise<RedisBroker> {
    const broker = new RedisBroker(await ClientFactory.load(target), runtime, name);
    const { client } = broker.subscriber;
    client.on("message", (_: string, text: string) => onMessage(text));
    // ioredis would subscribe again too, but gives up if Redis rejects that: in version 5, with an unhandled rejection.
    if (!isCluster(client)) client.options.autoResubscribe = false;
    client.on("ready", () => broker.subscribe());
    const failed = new Promise((resolve) => client.once("error", resolve));
    // Sentinels that are down or silent are asked in turn, with no error until the last.
    await waitAtMost(2 * REPLY_TIMEOUT * 1000, Promise.race([broker.subscribe(), failed]));
    return broker;
  }

  private constructor(
    clients: ClientFactory,
    runtime: { readonly log: Logger },
    private readonly name: string,
  ) {
    this.publisher = new FailFastConnection(clients, runtime, (client) => client);
    this.subscriber = new PersistentConnection(clients, runtime, `The channel "${name}"`);
    this.key = nameInRedis(name, this.subscriber.client, clients);
  }

  /** A PUBLISH without a reply is not sent again, since the message may have been delivered. */
  async publish(text: string): Promise<void> {
    try {
      await this.publisher.run(`publish to "${this.name}"`, (client) =>
        Promise.all([this.checkPrimary(client), client.publish(this.key, text)]),
      );
    } catch (error) {
      throw error instanceof RedisUnavailableError ? new ChannelUnavailableError(error.message) : error;
    }
  }

  close(): void {
    clearTimeout(this.retry);
    this.publisher.close();
    this.subscriber.close();
  }

  /**
   * After a failover, the old primary still accepts PUBLISH as a replica, and delivers to its own clients alone. Only a
   * write shows that. Its READONLY error makes the next call connect anew.
   */
  private async checkPrimary(client: Client): Promise<void> {
    if (performance.now() < this.nextPrimaryCheck) return;
    this.nextPrimaryCheck = performance.now() + PRIMARY_CHECK_INTERVAL;
    await client.del(`${this.key}:none`).catch((error) => isReadOnly(error) && Promise.reject(error));
  }

  private async subscribe(): Promise<void> {
    try {
      await this.subscriber.client.subscribe(this.key);
    } catch (error) {
      this.subscriber.report(error);
      clearTimeout(this.retry);
      if (!this.subscriber.isClosed) this.retry = setTimeout(() => this.subscribe(), RETRY_DELAY).unref();
    }
  }
}
