import { Cluster, Redis } from "ioredis";
import { t } from "typewell";
import { ChannelUnavailableError } from "typewell/channels";
import { testClient } from "typewell/testing";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { makeChannel, take } from "../../channels/setup.js";
import { channelSuite } from "../../channels/suite.js";
import { freePort, startRedis } from "../../support/services.js";
import { until } from "../../tasks/setup.js";
import { ownRedis, PASSWORD, primaryAndReplica, proxyTo } from "./setup.js";

describe("on every back end", () => {
  let redis: Awaited<ReturnType<typeof startRedis>>;
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(() => redis?.stop());
  channelSuite(() => redis.url);
});

async function started(options, name) {
  const made = makeChannel(options, name);
  await testClient(made.app).get("/");
  return { ...made, messages: made.news.subscribe() };
}

const subscribers = async (admin) => (await admin.pubsub("NUMSUB", "typewell:channel:0:news"))[1];

test("apps share a channel only with the same name, database and key prefix", async () => {
  const { url } = await ownRedis();
  const apart = [
    await started({ redisUrl: url }),
    await started({ redisUrl: url }, "other"),
    await started({ redisUrl: `${url}/1` }),
    await started({ redis: () => new Redis(url, { keyPrefix: "staging:" }) }),
  ];
  const twin = await started({ redis: () => new Redis(url, { db: 1 }) });
  for (const round of [0, 10]) for (const [n, { news }] of apart.entries()) await news.publish(round + n);
  for (const [n, { messages }] of apart.entries()) expect(await take(messages, 2)).toEqual([n, 10 + n]);
  expect(await take(twin.messages, 2)).toEqual([2, 12]);
});

test("a message of another schema is fitted, and one that cannot be read is skipped and logged", async () => {
  const { url, admin } = await ownRedis();
  const { messages, lines } = await started({
    redisUrl: url,
    message: t.object({ n: t.int(), by: t.string().default("?") }),
  });
  const { news } = await started({ redisUrl: url, message: t.object({ n: t.int().optional() }) });
  await admin.publish("typewell:channel:0:news", "hello");
  await news.publish({});
  await news.publish({ n: 1 });
  expect(await take(messages, 1)).toEqual([{ n: 1, by: "?" }]);
  expect(lines).toMatchObject([{ level: "error", channel: "news", msg: expect.stringContaining("skipped") }]);
});

test("an app starts while Redis is down, a publish is a 503, and its subscribers get messages once Redis is up", async () => {
  const redis = await ownRedis();
  await redis.kill();
  const { app, news, messages, lines } = await started({ redisUrl: redis.url });
  app.post("/", () => news.publish(1));
  await expect(news.publish(1)).rejects.toThrow(ChannelUnavailableError);
  const response = await testClient(app).post("/");
  expect([response.status, await response.json()]).toEqual([503, { detail: "The channel is unavailable" }]);
  await redis.restart();
  await until(() => subscribers(redis.admin));
  await news.publish(2);
  expect(await take(messages, 1)).toEqual([2]);
  expect(JSON.stringify(lines)).not.toContain(PASSWORD);
});

test("a subscriber notices a connection that has died in silence", async () => {
  const redis = await ownRedis();
  const proxy = await proxyTo(redis);
  const { messages } = await started({ redisUrl: proxy.url });
  proxy.silence();
  await until(async () => (await subscribers(redis.admin)) === 2);
  await makeChannel({ redisUrl: redis.url }).news.publish(1);
  expect(await take(messages, 1)).toEqual([1]);
});

test("a publisher leaves a primary that has become a replica", async () => {
  const { primary, replica } = await primaryAndReplica();
  const proxy = await proxyTo(primary);
  const { news } = await started({ redisUrl: proxy.url });
  await news.publish(0);
  await replica.admin.replicaof("NO", "ONE");
  await primary.admin.replicaof("127.0.0.1", replica.port);
  proxy.target = replica;
  const { messages } = await started({ redisUrl: proxy.url });
  await until(() =>
    news.publish(1).then(
      () => false,
      (error) => error.message.includes("READONLY"),
    ),
  );
  await news.publish(2);
  expect(await take(messages, 1)).toEqual([2]);
});

test("a subscriber that is rejected after a reconnect keeps trying, and the process lives", async () => {
  const { admin, port, url } = await ownRedis();
  await admin.acl("SETUSER", "app", "on", ">secret", "allchannels", "+@all");
  const { messages, lines } = await started({ redisUrl: `redis://app:secret@127.0.0.1:${port}` });
  // Redis closes the connection of a subscriber that loses its permission.
  await admin.acl("SETUSER", "app", "resetchannels");
  await until(() => lines.some(({ msg }) => msg.includes("NOPERM")));
  await admin.acl("SETUSER", "app", "allchannels");
  await until(() => subscribers(admin));
  await makeChannel({ redisUrl: url }).news.publish(1);
  expect(await take(messages, 1)).toEqual([1]);
});

test("a user who may not subscribe is told so, and subscribes once the manual's permissions are given", async () => {
  const { admin, port } = await ownRedis();
  await admin.acl("SETUSER", "app", "on", ">secret", "resetchannels", "~typewell:*", "+@all", "-@dangerous");
  const { news, messages, lines } = await started({ redisUrl: `redis://app:secret@127.0.0.1:${port}` });
  expect(lines[0].msg).toMatch(/The channel "news" has trouble.*NOPERM/);
  await admin.acl("SETUSER", "app", "&typewell:*");
  await until(() => subscribers(admin));
  await news.publish(1);
  expect(await take(messages, 1)).toEqual([1]);
});

test("a channel works on a Cluster, also after its connections were closed", async () => {
  const settings = { "cluster-enabled": "yes", "cluster-port": await freePort(), "cluster-announce-ip": "127.0.0.1" };
  const { admin, port } = await ownRedis(settings);
  await admin.cluster("ADDSLOTSRANGE", 0, 16383);
  await until(async () => (await admin.cluster("INFO")).includes("state:ok"));
  const redis = () => new Cluster([{ host: "127.0.0.1", port }], { redisOptions: { password: PASSWORD } });
  const { news, messages } = await started({ redis });
  await news.publish(1);
  expect(await take(messages, 1)).toEqual([1]);
  await admin.client("KILL", "TYPE", "pubsub");
  await until(() => subscribers(admin));
  await news.publish(2);
  expect(await take(messages, 1)).toEqual([2]);
});
