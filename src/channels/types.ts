import type { AnySchema } from "../models/types.js";
import type { RedisOptions } from "../redis/options.js";

/** The options of `channel`. Without `redisUrl` or `redis`, messages stay in this process. */
export interface ChannelOptions<S = AnySchema> extends RedisOptions {
  /** Validates what is published. Subscribers get the validated value. */
  message: S;
  /** With `--workers` and no Redis, gives each worker a channel of its own, instead of stopping start-up: false. */
  allowPerWorker?: boolean | undefined;
}

/** The options of `publish`. */
export interface PublishOptions {
  /** Only the subscribers of this topic get the message. Without it, only those without a topic do. */
  topic?: string | number | undefined;
}

/** The options of `subscribe`. */
export interface SubscribeOptions {
  /** Gets the messages of this topic. Without it, gets those that were published without one. */
  topic?: string | number | undefined;
  /** Ends the subscription, and with it the loop that reads it. In a route, pass `ctx.signal`. */
  signal?: AbortSignal | undefined;
}

/** Delivers each message at most once, in order, to whoever is subscribed. Make one with `channel`. */
export interface Channel<Published = unknown, Received = Published> {
  readonly name: string;
  /**
   * Validates and sends a message, and waits for no subscriber. Rejects with a `ValidationError` or a
   * `ChannelUnavailableError`.
   *
   * @example
   * await added.publish({ name: "Tea", price: 4.5 }, { topic: "drinks" });
   */
  publish(message: Published, options?: PublishOptions): Promise<void>;
  /**
   * Collects messages from this call on, until the signal aborts, the loop is left or the app shuts down. Past 1,000
   * unread messages, the loop throws a `SlowSubscriberError`.
   *
   * @example
   * app.get("/live/{topic}", { format: "sse", response: Item }, async function* ({ topic }, ctx) {
   *   for await (const item of added.subscribe({ topic, signal: ctx.signal })) yield item;
   * });
   */
  subscribe(options?: SubscribeOptions): AsyncIterableIterator<Received>;
}
