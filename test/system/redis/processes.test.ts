import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { range } from "../../channels/setup.js";
import { appWith, eventually, get, project } from "../project.js";
import { ownRedis, PASSWORD, primaryAndReplica, startSentinel } from "./setup.js";

const LIMIT = 4;

const mainWith = (options) =>
  appWith(`
import { Redis } from ${JSON.stringify(import.meta.resolve("ioredis"))};
import { dependency, query, t } from "typewell";
import { channel } from "typewell/channels";
import { rateLimit } from "typewell/security";
import { taskQueue } from "typewell/tasks";

const options = ${options};
const key = dependency({ user: query(t.string()) }, ({ user }) => user);
app.get("/limited", { dependencies: [rateLimit({ limit: ${LIMIT}, window: 600, key, ...options })] }, () => "ok");

const news = channel(app, "news", { message: t.unknown(), ...options });
app.post("/news/{topic}", async ({ topic }) => {
  for (let n = 0; n < 100; n++) await news.publish(n, { topic });
});
app.post("/ping", () => news.publish("ping", { topic: "ping" }));
app.get("/news/{topic}", async function* ({ topic }, { signal }) {
  const messages = news.subscribe({ topic, signal });
  yield "subscribed";
  yield* messages;
});

taskQueue(app, { lease: 2, ...options }).task("tick", { schedule: { cron: "* * * * * *" } }, async (_, ctx) => {
  console.log("ran " + ctx.id);
  await news.publish(ctx.id, { topic: "ticks" });
});
`);

/** Reads a topic from a server until the test ends, into the array that it returns. */
async function listen({ url }, topic) {
  const controller = new AbortController();
  onTestFinished(() => controller.abort());
  const response = await fetch(`${url}/news/${topic}`, controller);
  const messages = [];
  let rest = "";
  const write = (text) => {
    const lines = (rest + text).split("\n");
    rest = lines.pop();
    messages.push(...lines.map((line) => JSON.parse(line)).filter((message) => message !== "subscribed"));
  };
  response.body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write }))
    .catch(() => {});
  return messages;
}

/** Two servers and two workers. The subscriptions that are opened here must outlive every outage. */
async function startSystem(options) {
  const { serve, typewell } = project({ "main.js": mainWith(options) });
  const workers = [typewell("worker main.js"), typewell("worker main.js")];
  const servers = await Promise.all([serve("run main.js"), serve("run main.js")]);
  await Promise.all(workers.map((worker) => worker.until(/Working on/)));
  const onEach = (topic) => Promise.all(servers.map((server) => listen(server, topic)));
  const [pings, ticks, numbers] = [await onEach("ping"), await onEach("ticks"), await onEach("numbers")];
  const post = async (server, path) => (await get(server.url + path, { method: "POST" })).status;
  const ticksRun = () =>
    workers.flatMap(({ seen }) => seen.stdout.match(/(?<=ran repeat:tick:)\d+/g) ?? []).map(Number);

  let users = 0;
  /** How many of a new user's requests are accepted, when they go to the servers in turn. */
  async function accepted() {
    const user = users++;
    const statuses = [];
    for (const n of range(3 * LIMIT)) statuses.push((await get(`${servers[n % 2].url}/limited?user=${user}`)).status);
    expect(new Set(statuses)).toEqual(new Set([200, 429]));
    return statuses.filter((status) => status === 200).length;
  }

  async function expectHealthy() {
    await eventually(accepted).toBe(LIMIT);

    for (const each of pings) each.length = 0;
    await eventually(async () => (await post(servers[0], "/ping")) === 200 && pings.every((each) => each.length)).toBe(
      true,
    );
    for (const server of servers) {
      for (const each of numbers) each.length = 0;
      await eventually(() => post(server, "/ping")).toBe(200);
      expect(await post(server, "/news/numbers")).toBe(200);
      await eventually(() => numbers).toEqual([range(100), range(100)]);
    }

    const since = Date.now();
    const isNew = (id) => Number(id.split(":")[2]) > since;
    await eventually(() => ticks.every((each) => new Set(each.filter(isNew)).size >= 2)).toBe(true);
    const recent = () => ticksRun().filter((time) => time > since);
    await eventually(() => new Set(recent()).size).toBeGreaterThanOrEqual(2);
    expect(recent()).toEqual([...new Set(recent())]);
  }

  async function expectDegraded() {
    // Each server counts alone.
    expect(await accepted()).toBe(2 * LIMIT);
    expect(await Promise.all(servers.map((server) => post(server, "/ping")))).toEqual([503, 503]);
  }

  async function expectCleanExit(outages) {
    for (const each of [...servers, workers[1]]) {
      expect(await each.stop()).toMatchObject({ status: 0, stderr: "" });
      expect(each.seen.stdout).not.toContain(PASSWORD);
    }
    for (const { logs } of servers)
      expect(logs().filter(({ msg }) => msg.includes("counts in memory"))).toHaveLength(outages);
  }
  return { workers, expectHealthy, expectDegraded, expectCleanExit };
}

/** Kills a worker, restarts Redis without its data, and lets it go silent. All recovers by itself each time. */
async function survive({ workers, expectHealthy, expectDegraded }, redis) {
  await expectHealthy();

  await workers[0].stop("SIGKILL");
  await expectHealthy();

  await redis.kill();
  await expectDegraded();
  await redis.restart();
  await expectHealthy();

  redis.signal("SIGSTOP");
  await expectDegraded();
  redis.signal("SIGCONT");
  await expectHealthy();
}

const SLOW = { timeout: 240_000 };

test(
  "two servers and two workers share a limit, a schedule and a channel, through each kind of outage",
  SLOW,
  async () => {
    const redis = await ownRedis();
    const system = await startSystem(JSON.stringify({ redisUrl: redis.url }));
    await survive(system, redis);
    await system.expectCleanExit(2);
  },
);

test("they do so behind Sentinel too, and follow it to a new primary", SLOW, async () => {
  const { primary, replica } = await primaryAndReplica();
  // No failover until the test asks for one.
  const port = await startSentinel(primary, 600_000);
  const options = { sentinels: [{ host: "127.0.0.1", port }], name: "main", password: PASSWORD };
  const system = await startSystem(`{ redis: () => new Redis(${JSON.stringify(options)}) }`);
  await survive(system, primary);

  const sentinel = new Redis(port, "127.0.0.1");
  onTestFinished(() => sentinel.disconnect());
  await eventually(() => replica.admin.info("replication")).toContain("link_status:up");
  await sentinel.call("SENTINEL", "SET", "main", "down-after-milliseconds", 2000);
  primary.signal("SIGSTOP");
  await system.expectDegraded();
  await eventually(() => replica.admin.role()).toContain("master");
  await system.expectHealthy();
  await system.expectCleanExit(3);
});
