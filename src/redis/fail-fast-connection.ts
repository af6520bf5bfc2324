import type { Logger } from "../logging/logger.js";
import type { Client, ClientFactory, ClientOptions } from "./client-factory.js";
import { isReadOnly, isReplyError, RedisUnavailableError, reasonOf } from "./errors.js";
import { logThrottle } from "./log-throttle.js";
import { awaitsReply, REPLY_TIMEOUT, silenceError, watchSilence } from "./watchdog.js";

const FAIL_FAST: ClientOptions = {
  lazyConnect: true,
  retryStrategy: () => null,
  reconnectOnError: null,
  // The watchdog does its job.
  connectTimeout: 0,
  // A second round, since the first may have timed out only because this process was busy.
  sentinelRetryStrategy: (times) => (times < 2 ? 0 : null),
};

/** One client, from its connect to its close. It is never reconnected. */
class Session<Api> {
  readonly api: Promise<Api>;
  /** Why it ended, which says more than the "Connection is closed" that its commands are rejected with. */
  error: unknown;
  private state: "connecting" | "open" | "closed" = "connecting";
  private rejectApi: (error: unknown) => void = () => {};
  private readonly stopWatching: () => void;

  constructor(
    private readonly client: Client,
    wrap: (client: Client) => Api | Promise<Api>,
  ) {
    this.stopWatching = watchSilence(client, (node, seconds) => {
      if (seconds >= REPLY_TIMEOUT && awaitsReply(node)) this.close(silenceError(REPLY_TIMEOUT));
    });
    client.on("error", (error) => {
      // A rejected AUTH or SELECT is only an event. After the latter, commands would go to database 0.
      if (isReplyError(error)) this.close(error);
      else if (this.state !== "closed") this.error = error;
    });
    client.once("end", () => {
      this.stopWatching();
      // ioredis 5 leaves its subscriptions to Sentinels open.
      if (!client.isCluster) client.disconnect();
      this.rejectApi(new Error("Connection is closed"));
    });
    this.api = new Promise((resolve, reject) => {
      this.rejectApi = reject;
      this.open(wrap).then(resolve, (error) => this.close(this.error ?? error));
    });
  }

  get hasEnded(): boolean {
    return this.state === "closed" || this.client.status === "end";
  }

  /** Whether it worked, and was then closed by the other side. */
  get wasLost(): boolean {
    return this.state === "open" && this.client.status === "end";
  }

  close(reason: unknown): void {
    if (this.state === "closed") return;
    this.state = "closed";
    this.error = reason;
    this.stopWatching();
    this.rejectApi(reason);
    // An ended Cluster would go back to "disconnecting", and hold its commands for ever.
    if (this.client.status !== "end") this.client.disconnect();
  }

  private async open(wrap: (client: Client) => Api | Promise<Api>): Promise<Api> {
    await this.client.connect();
    // ioredis 5 is ready before AUTH and SELECT have their replies. Any reply will do, even that PING is not permitted.
    await this.client.ping().catch(() => {});
    if (this.hasEnded) throw new Error("Connection is closed");
    const api = await wrap(this.client);
    if (this.state === "connecting") this.state = "open";
    this.error = undefined;
    return api;
  }
}

/**
 * A connection for commands that a caller waits for, such as an enqueue. The caller must learn at once that Redis is
 * down, so nothing is held back for a reconnect: the call fails, and the next one makes a new connection.
 */
export class FailFastConnection<Api = Client> {
  #session: Session<Api> | undefined;
  private hasLoggedOutage = false;
  private readonly shouldLog = logThrottle();

  /** `wrap` makes what calls are given from each new client, such as a BullMQ queue. */
  constructor(
    private readonly clients: ClientFactory,
    private readonly runtime: { readonly log: Logger },
    private readonly wrap: (client: Client) => Api | Promise<Api>,
  ) {}

  /**
   * Rejects with a `RedisUnavailableError`, in which `purpose` completes "Could not …". An `idempotent` action is run
   * once more if the connection is closed under it, as a proxy's restart or an idle timeout does to a healthy Redis.
   */
  async run<T>(purpose: string, action: (api: Api) => Promise<T>, { idempotent = false } = {}): Promise<T> {
    const session = this.currentSession();
    try {
      const result = await action(await session.api);
      if (this.hasLoggedOutage) this.runtime.log.info(`${this.clients.address} is back`);
      this.hasLoggedOutage = false;
      return result;
    } catch (error) {
      if (idempotent && session.wasLost) return this.run(purpose, action);
      if (isReadOnly(error)) session.close(error);
      throw this.unavailable(purpose, (session.hasEnded && session.error) || error);
    }
  }

  close(): void {
    this.#session?.close(new Error("The app has closed"));
  }

  private currentSession(): Session<Api> {
    if (!this.#session || this.#session.hasEnded)
      this.#session = new Session(this.clients.create(FAIL_FAST), this.wrap);
    return this.#session;
  }

  /** Callers may turn the error into a 503 or a fallback without logging it, so each outage is logged here, once. */
  private unavailable(purpose: string, cause: unknown): RedisUnavailableError {
    const { address, optionName } = this.clients;
    const reason = reasonOf(cause);
    const message = `Could not ${purpose}: ${address} is unavailable (${reason}). Check that it runs and takes writes, and that ${optionName} is right.`;
    // A Redis that is full or read-only still serves reads, each of which would count as the end of the outage.
    if (!this.hasLoggedOutage && (!isReplyError(cause) || this.shouldLog(reason))) {
      this.runtime.log.error(message);
      this.hasLoggedOutage = true;
    }
    return new RedisUnavailableError(message);
  }
}
