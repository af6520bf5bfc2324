import { setImmediate as nextTurn } from "node:timers/promises";
import { inspect } from "node:util";
import type { App } from "../app/app.js";
import { appResource } from "../app/resource.js";
import { Runtime } from "../app/runtime.js";
import { rootOf } from "../http/exchange.js";
import { checkOptions } from "../models/options.js";
import { fieldOf } from "../models/schema.js";
import type { AnySchema, Infer, Input } from "../models/types.js";
import { isWorkers } from "../platform/workers.js";
import { logThrottle } from "../redis/log-throttle.js";
import { type RedisTarget, redisTargetOf } from "../redis/options.js";
import { checkedName } from "../tasks/options.js";
import { Codec } from "../tasks/serialization/codec.js";
import { RedisBroker } from "./redis-broker.js";
import { Subscription, UNREADABLE } from "./subscription.js";
import { frame, Topics } from "./topics.js";
import type { Channel, ChannelOptions, PublishOptions, SubscribeOptions } from "./types.js";

/** Carries messages to the subscribers. */
interface Broker {
  publish(text: string): Promise<void>;
  close(): void;
}

const namesByApp = new WeakMap<Runtime, Set<string>>();

function topicOf({ topic }: PublishOptions): string | null {
  if (topic === undefined) return null;
  if (typeof topic === "string" || typeof topic === "number") return `${topic}`;
  throw new TypeError(`The topic is ${inspect(topic)}. Give a string or a number, or leave it out.`);
}

/** The class behind the `Channel` type. Messages go through the stored form in memory too, so they behave as on Redis. */
class AppChannel implements Channel {
  readonly #runtime: Runtime;
  readonly #codec: Codec;
  readonly #topics = new Topics();
  readonly #open: () => Promise<Broker>;
  readonly #shouldLog = logThrottle();

  constructor(
    readonly name: string,
    runtime: Runtime,
    codec: Codec,
    redis: RedisTarget | undefined,
    allowPerWorker: boolean,
  ) {
    this.#runtime = runtime;
    this.#codec = codec;
    this.#open = appResource<Broker>(runtime, async () =>
      redis ? RedisBroker.open(redis, runtime, name, (text) => this.#deliver(text)) : this.#inMemoryBroker(),
    );
    runtime.lifespan.startupHooks.push(() => {
      if (!redis && rootOf(runtime).workers > 1) {
        const problem = `The channel "${name}" has no redisUrl, so its messages do not reach the other workers`;
        if (!allowPerWorker) throw new Error(`${problem}. Give it one, run without --workers, or set allowPerWorker.`);
        runtime.log.warn(problem);
      }
      return this.#open();
    });
  }

  async publish(message: unknown, options: PublishOptions = {}): Promise<void> {
    checkOptions("publish", options, "topic");
    const text = frame(topicOf(options), JSON.stringify(this.#codec.write(message)));
    const publishing = this.#open().then((broker) => broker.publish(text));
    // A shutdown waits for a call that nobody awaits. Its failure is still the caller's to handle.
    this.#runtime.lifespan.track(publishing.catch(() => {}));
    await publishing;
  }

  subscribe(options: SubscribeOptions = {}): AsyncIterableIterator<unknown> {
    checkOptions("subscribe", options, "topic signal");
    if (isWorkers())
      throw new Error(
        "subscribe waits for other requests, which Cloudflare Workers forbid. Use a Durable Object there.",
      );
    const topic = topicOf(options);
    const { signal } = options;
    const cancel = () => void subscription.return();
    let withdraw = () => {};
    const subscription = new Subscription(
      this.name,
      (body) => this.#decode(body),
      () => {
        this.#topics.delete(topic, subscription);
        signal?.removeEventListener("abort", cancel);
        withdraw();
      },
    );
    signal?.addEventListener("abort", cancel);
    this.#topics.add(topic, subscription);
    // A loop that waits for messages would otherwise hold the shutdown up.
    withdraw = this.#runtime.lifespan.onShutdown(() => subscription.end());
    if (signal?.aborted) cancel();
    // In a script or a test, the app may not have started. A shutdown waits for the connection, in order to close it.
    if (!subscription.hasEnded) this.#runtime.lifespan.track(this.#open().catch((error) => subscription.fail(error)));
    return subscription;
  }

  #inMemoryBroker(): Broker {
    return {
      publish: (text) => {
        this.#deliver(text);
        // A loop that publishes must give the subscribers' sockets a turn.
        return nextTurn();
      },
      close() {},
    };
  }

  #deliver(text: string): void {
    try {
      this.#topics.deliver(text);
    } catch (error) {
      this.#logUnreadable(error);
    }
  }

  #decode(body: string): unknown {
    try {
      return this.#codec.read(JSON.parse(body));
    } catch (error) {
      this.#logUnreadable(error);
      return UNREADABLE;
    }
  }

  /** During a rolling deploy, another process may have another schema. That must not end every subscription. */
  #logUnreadable(err: unknown): void {
    if (this.#shouldLog("unreadable"))
      this.#runtime.log.error({ err, channel: this.name }, "A message could not be read, and was skipped");
  }
}

/**
 * Makes a channel, which carries messages to the app's subscribers: in this process, or with a `redisUrl`, in all of them.
 *
 * @example
 * const added = channel(app, "added", { message: Item, redisUrl: process.env.REDIS_URL });
 * app.post("/items", { params: { item: Item } }, ({ item }) => added.publish(item));
 * app.get("/items/live", { format: "sse", response: Item }, async function* (_, ctx) {
 *   yield* added.subscribe({ signal: ctx.signal });
 * });
 */
export function channel<S extends AnySchema>(
  app: App,
  name: string,
  options: ChannelOptions<S>,
): Channel<Input<S>, Infer<S>> {
  const runtime = app?.runtime;
  if (!(runtime instanceof Runtime)) throw new TypeError("channel takes an App first: channel(app, name, options).");
  checkedName(name, "channel");
  checkOptions("channel", options, "message redisUrl redis allowPerWorker");
  const codec = new Codec(fieldOf(options?.message, `The option message of the channel "${name}"`), "message", name);
  const redis = redisTargetOf(options);
  const names = namesByApp.get(runtime) ?? new Set();
  if (names.has(name))
    throw new TypeError(`This app has a channel "${name}" already. Share it, or choose another name.`);
  namesByApp.set(runtime, names.add(name));
  return new AppChannel(name, runtime, codec, redis, options.allowPerWorker === true) as Channel<Input<S>, Infer<S>>;
}
