import type { Cluster, ClusterOptions, RedisOptions as IoredisOptions, Redis } from "ioredis";
import { isWorkers } from "../platform/workers.js";
import { isMissingPackage } from "./errors.js";
import type { RedisClient, RedisTarget } from "./options.js";

export type Client = Redis | Cluster;

export const isCluster = (client: Client): client is Cluster => client.isCluster;

/** What differs between the kinds of connection. `retryStrategy` also applies to a Cluster. */
export type ClientOptions = Pick<
  IoredisOptions,
  "lazyConnect" | "connectTimeout" | "sentinelRetryStrategy" | "reconnectOnError"
> & { retryStrategy: (times: number) => number | null };

/** These replace the user's settings on every connection. */
const POLICY = {
  // The watchdog does their job. They count time in which this process was busy, and would end a blocking command.
  commandTimeout: undefined,
  socketTimeout: undefined,
  maxRetriesPerRequest: null,
  enableOfflineQueue: true,
  autoResendUnfulfilledCommands: true,
  autoResubscribe: true,
  // The check sends INFO, which a user without @dangerous may not.
  enableReadyCheck: false,
  // A silent peer never acknowledges the close, and the wait for it keeps the process alive.
  disconnectTimeout: 100,
  stringNumbers: false,
  keyPrefix: "",
} satisfies IoredisOptions;

/** The milliseconds after which the next Sentinel is asked. By default, ioredis waits for a silent one for ever. */
const SENTINEL_TIMEOUT = 1000;

/** Hosted Redis routes by the name in the TLS handshake (SNI), which Node sends only when told to. It cannot be an IP. */
function tlsOf({ tls, host = "", sentinels }: IoredisOptions): IoredisOptions["tls"] {
  return tls && !sentinels && !/^[\d.]*$|:/.test(host) ? { servername: host, ...Object(tls) } : tls;
}

function copy(template: Client, options: ClientOptions): Client {
  if (!isCluster(template)) {
    const { sentinelCommandTimeout = SENTINEL_TIMEOUT } = template.options;
    return template.duplicate({ ...POLICY, ...options, sentinelCommandTimeout, tls: tlsOf(template.options) });
  }
  const { retryStrategy, lazyConnect } = options;
  return template.duplicate([], {
    lazyConnect,
    clusterRetryStrategy: retryStrategy,
    enableOfflineQueue: true,
    scaleReads: "master",
    keyPrefix: "",
    redisOptions: { ...template.options.redisOptions, ...POLICY } as ClusterOptions["redisOptions"],
  });
}

function addressOf(client: Client): string {
  if (isCluster(client)) return "Redis Cluster";
  const { sentinels, name, path, host, port } = client.options;
  return sentinels ? `Redis "${name}" behind Sentinel` : `Redis at ${path ?? `${host}:${port}`}`;
}

function checkedClient(client: RedisClient): Client {
  if (typeof client?.duplicate === "function" && typeof client.status === "string") return client as Client;
  throw new TypeError("The function in the option redis returned no ioredis client. Write redis: () => new Redis(…).");
}

async function loadIoredis(): Promise<typeof Redis> {
  // Bundlers follow a literal name, and accept a missing package only where `try` and `await` stand right around it.
  try {
    // The named export is missing from early 5.x.
    return (await import("ioredis")).default.default;
  } catch (cause) {
    if (!isMissingPackage(cause)) throw cause;
    throw new Error("A redisUrl needs one more package. Run: npm install ioredis", { cause });
  }
}

/** Makes ioredis clients that have the user's address, credentials and TLS settings, and our policy. */
export class ClientFactory {
  /** Names the server in messages, once a client has been made. */
  address = "Redis";
  /** The `keyPrefix` of the user's client. Callers put it before their keys, as ioredis misses those in scripts. */
  keyPrefix = "";
  // A `#` field, so that inspecting an app does not show the password.
  readonly #template: () => RedisClient;
  private isTemplateShared: boolean | undefined;

  /** Loads ioredis for a URL, and connects to nothing. */
  static async load(target: RedisTarget): Promise<ClientFactory> {
    if (isWorkers())
      throw new Error(
        "Cloudflare Workers cannot share a connection to Redis between requests. Remove redisUrl and redis.",
      );
    if (typeof target === "function") return new ClientFactory(target, "the client of the option redis");
    const Redis = await loadIoredis();
    const template = new Redis(target.href, { lazyConnect: true, keepAlive: 30_000 });
    return new ClientFactory(() => template, "redisUrl");
  }

  private constructor(
    template: () => RedisClient,
    /** What a user should check when a connection fails. */
    readonly optionName: string,
  ) {
    this.#template = template;
  }

  /** The user's function is called each time, so that it can supply fresh credentials. */
  create(options: ClientOptions): Client {
    const template = checkedClient(this.#template());
    if (this.isTemplateShared === undefined) {
      // Only a second call tells `() => client`, which must stay open, from `() => new Redis()`, which nobody else closes.
      const second = checkedClient(this.#template());
      this.isTemplateShared = second === template;
      this.release(second);
    }
    this.release(template);
    this.address = addressOf(template);
    this.keyPrefix = template.options.keyPrefix ?? "";
    return copy(template, options);
  }

  private release(template: Client): void {
    if (!this.isTemplateShared) template.on("error", () => {}).disconnect();
  }
}
