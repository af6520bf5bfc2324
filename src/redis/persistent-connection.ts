import type { Redis } from "ioredis";
import type { Logger } from "../logging/logger.js";
import type { Client, ClientFactory, ClientOptions } from "./client-factory.js";
import { isReadOnly, reasonOf } from "./errors.js";
import { logThrottle } from "./log-throttle.js";
import { awaitsReply, REPLY_TIMEOUT, silenceError, watchSilence } from "./watchdog.js";

const backoff = (times: number) => Math.min(times * 100, 2000);

const PERSISTENT: ClientOptions = {
  lazyConnect: false,
  retryStrategy: backoff,
  sentinelRetryStrategy: backoff,
  reconnectOnError: isReadOnly,
  connectTimeout: 10_000,
};

/** The idle seconds before a PING, without which a subscriber would never notice that its connection is dead. */
const HEARTBEAT = 5;
const MAX_REPLY_TIMEOUT = 24;

/** The seconds for which the oldest open command may block. BullMQ waits for jobs with BZPOPMIN. */
function blockingTime({ commandQueue }: Redis): number {
  const command = commandQueue.peekFront()?.command;
  return command?.name === "bzpopmin" ? Number(command.args.at(-1)) : 0;
}

/**
 * A connection for work that waits out an outage, such as a worker or a subscriber. It reconnects until it is closed,
 * also when Redis goes silent or becomes a replica, and then resubscribes and resends the commands that had no reply.
 */
export class PersistentConnection {
  readonly #client: Client;
  private readonly cleanups: (() => void)[] = [];
  private readonly shouldLog = logThrottle();

  /** `owner` starts each log line: "The worker". */
  constructor(
    private readonly clients: ClientFactory,
    private readonly runtime: { readonly log: Logger },
    private readonly owner: string,
  ) {
    this.#client = clients.create(PERSISTENT);
    this.adopt(this.#client);
  }

  get client(): Client {
    return this.#client;
  }

  /** Watches a client, logs its errors and closes it with this connection. Call it for each duplicate of `client`. */
  adopt(client: Client): void {
    client.on("error", (error) => this.report(error));
    let timeout = REPLY_TIMEOUT;
    const stop = watchSilence(client, (node, seconds) => {
      if (node.status === "connect" && seconds >= REPLY_TIMEOUT) node.stream.destroy(silenceError(REPLY_TIMEOUT));
      if (node.status !== "ready") return;
      if (!awaitsReply(node)) {
        timeout = REPLY_TIMEOUT;
        if (seconds >= HEARTBEAT) node.ping().catch(() => {});
      } else if (seconds >= timeout + blockingTime(node)) {
        node.stream.destroy(silenceError(timeout));
        // A command that is only slow, such as a large one on a slow link, must not be aborted and resent for ever.
        timeout = Math.min(timeout * 2, MAX_REPLY_TIMEOUT);
      }
    });
    this.cleanups.push(stop, () => client.disconnect());
  }

  /** Logs an error, unless the same one was logged in the last minute. */
  report(error: unknown): void {
    const reason = reasonOf(error);
    if (this.isClosed || !this.shouldLog(reason)) return;
    this.runtime.log.error(`${this.owner} has trouble with ${this.clients.address} (${reason}), and keeps trying`);
  }

  get isClosed(): boolean {
    return this.cleanups.length === 0;
  }

  close(): void {
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }
}
