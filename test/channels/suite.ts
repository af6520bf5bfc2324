import { getEventListeners } from "node:events";
import { model, t, ValidationError } from "typewell";
import { SlowSubscriberError } from "typewell/channels";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { makeChannel, range, take } from "./setup.js";

const DONE = { done: true, value: undefined };

/** What holds in memory and on Redis. `redisUrl` gives the address of one, or nothing. */
export function channelSuite(redisUrl: () => string | undefined) {
  const make = (options = {}) => makeChannel({ redisUrl: redisUrl(), ...options });

  test("each subscriber gets every message in order, from the call of subscribe on", async () => {
    const { news } = make();
    const first = news.subscribe();
    const early = news.publish(-1);
    const second = news.subscribe();
    await Promise.all([early, ...range(500).map((n) => news.publish(n))]);
    expect(await take(first, 501)).toEqual([-1, ...range(500)]);
    expect(await take(second, 500)).toEqual(range(500));
  });

  test("a message reaches only its topic, and no topic is a topic of its own", async () => {
    const { news } = make();
    const topics = [undefined, "", "null", "*", "a", "a\nb", "你好\ud800", 7];
    const subscriptions = topics.map((topic) => news.subscribe({ topic }));
    for (const round of [0, 100]) for (const [n, topic] of topics.entries()) await news.publish(round + n, { topic });
    for (const [n, each] of subscriptions.entries()) expect(await take(each, 2)).toEqual([n, 100 + n]);
    await expect(news.publish(1, { topic: null })).rejects.toThrow("The topic is null");
    expect(() => news.subscribe({ topics: ["a"] })).toThrow('"topics" is not an option');
  });

  test("a message is validated once, and each subscriber gets an equal value of its own", async () => {
    const fields = { at: t.datetime(), cents: t.bigint(), note: t.string().after((text) => `${text}!`) };
    class Order extends model(fields) {}
    const { news } = make({ message: Order });
    const subscriptions = [news.subscribe(), news.subscribe()];
    await expect(news.publish({ cents: "many" })).rejects.toThrow(ValidationError);
    const order = { at: new Date(1), cents: 2n ** 70n, note: "a\nb" };
    await news.publish(order);
    const [[first], [second]] = await Promise.all(subscriptions.map((each) => take(each, 1)));
    expect(first).toBeInstanceOf(Order);
    expect(first).toMatchObject({ ...order, note: "a\nb!" });
    expect(second).toEqual(first);
    expect(second).not.toBe(first);
  });

  test("a subscriber may be 1,000 messages behind, and then gets an error and holds no one up", async () => {
    const { news } = make();
    const [slow, stuck] = [news.subscribe(), news.subscribe()];
    const reading = take(news.subscribe(), 1000);
    for (const n of range(1000)) await news.publish(n);
    expect(await reading).toEqual(range(1000));
    expect(await take(slow, 1000)).toEqual(range(1000));
    await news.publish(1000);
    expect(await take(slow, 1)).toEqual([1000]);
    await expect(stuck.next()).rejects.toThrow(SlowSubscriberError);
    expect(await stuck.next()).toEqual(DONE);
  });

  test.each([
    ["its signal aborts", ({ controller }) => controller.abort()],
    ["its loop is left", ({ subscription }) => subscription.return()],
    ["the app shuts down", ({ app }) => app.close()],
  ])("a subscription ends when %s", async (_, end) => {
    const { app, news } = make();
    const controller = new AbortController();
    const subscription = news.subscribe({ signal: controller.signal });
    await news.publish(1);
    await subscription.next();
    const reads = [subscription.next(), subscription.next()];
    await end({ app, controller, subscription });
    expect(await Promise.all(reads)).toEqual([DONE, DONE]);
    expect(getEventListeners(controller.signal, "abort")).toEqual([]);
    expect(await news.subscribe({ signal: AbortSignal.abort() }).next()).toEqual(DONE);
  });

  test("a route streams a topic, a shutdown ends the stream, and the restarted app works again", async () => {
    const { app, news, lines } = make();
    app.get("/{topic}", async function* ({ topic }, { signal }) {
      const messages = news.subscribe({ topic, signal });
      yield "subscribed";
      yield* messages;
    });
    app.onShutdown(() => news.publish(0));
    for (const n of [1, 2]) {
      const reader = (await testClient(app).get("/a")).body.pipeThrough(new TextDecoderStream()).getReader();
      await reader.read();
      await news.publish(n, { topic: "a" });
      expect((await reader.read()).value).toBe(`${n}\n`);
      await app.close();
    }
    expect(lines).toEqual([]);
  });
}
