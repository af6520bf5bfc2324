import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import type { Runtime } from "../../app/runtime.js";
import { messageOf, QueueUnavailableError } from "../errors.js";
import { nameInRedis, type Packages, PREFIX } from "./packages.js";

/** The seconds that Redis has to connect and to reply. */
const REPLY_TIMEOUT = 3;

interface Link {
  readonly client: Redis;
  readonly queue: Promise<Queue>;
}

/** Only the text of an error is passed on: that of a rejected login holds the password among its properties. */
export const reasonOf = (error: unknown): string =>
  messageOf(error instanceof AggregateError ? error.errors[0] : error).replace(/\.$/, "");

export const isReadOnly = (error: unknown): boolean => messageOf(error).includes("READONLY");

/**
 * The connection that adds and reads tasks. It never reconnects by itself or holds commands back, as ioredis would:
 * a caller must learn at once that Redis is down. The next call makes a new connection.
 */
export class Connection {
  private link: Link | undefined;
  private isDown = false;

  constructor(
    private readonly packages: Packages,
    private readonly runtime: Runtime,
    private readonly url: URL,
    private readonly name: string,
  ) {}

  /** `purpose` completes "Could not …". */
  async use<T>(purpose: string, action: (queue: Queue) => Promise<T>): Promise<T> {
    if (!this.link || this.link.client.status === "end") this.link = this.connect();
    const { link } = this;
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        reject(new Error(`no answer in ${REPLY_TIMEOUT} seconds`));
        this.drop(link);
      }, REPLY_TIMEOUT * 1000);
    });
    try {
      const result = await Promise.race([link.queue.then(action), silence]);
      if (this.isDown) this.runtime.log.info(`Redis at ${this.url.host} is back`);
      this.isDown = false;
      return result;
    } catch (error) {
      // After a failover, the address leads to the new primary only on a new connection.
      if (isReadOnly(error)) this.drop(link);
      const message = `Could not ${purpose}: Redis at ${this.url.host} is unavailable (${reasonOf(error)}). Check that it runs and takes writes, and that redisUrl is right.`;
      // A route turns the error into a 503 without logging it, so the log gets one line for each outage.
      if (!this.isDown) this.runtime.log.error(message);
      this.isDown = true;
      throw new QueueUnavailableError(message);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    if (this.link) this.drop(this.link);
  }

  private drop(link: Link): void {
    if (this.link === link) this.link = undefined;
    if (link.client.status !== "end") link.client.disconnect();
  }

  private connect(): Link {
    const { Queue, Redis } = this.packages;
    const client = new Redis(this.url.href, {
      lazyConnect: true,
      enableOfflineQueue: false,
      retryStrategy: () => null,
    });
    // `connect` rejects only with "Connection is closed", and not at all for a database that does not exist.
    const refused = new Promise<never>((_, reject) => client.on("error", reject));
    const open = async () => {
      await client.connect();
      const queue = new Queue(nameInRedis(this.name), {
        connection: client,
        prefix: PREFIX,
        // Nothing reads BullMQ's events, and they hold a copy of each result.
        streams: { events: { maxLen: 0 } },
      });
      // Each error also rejects the call that it concerns.
      queue.on("error", () => {});
      await queue.waitUntilReady();
      return queue;
    };
    const link = { client, queue: Promise.race([refused, open()]) };
    link.queue.catch(() => this.drop(link));
    return link;
  }
}
