import { dependency } from "typewell";
import { rateLimit } from "typewell/security";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { newApp } from "../support/transports.js";
import { appWith, eventually, project } from "./project.js";
import { ownRedis, proxyTo } from "./redis/setup.js";

function limitedApp(options) {
  const app = newApp();
  app.get("/", { dependencies: [rateLimit({ window: 600, ...options })] }, () => "ok");
  const client = testClient(app);
  onTestFinished(client.close);
  return { log: app.log, send: async () => (await client.get("/")).status };
}

test("apps on one Redis share a limit, whose keys expire and hold no user's key", async () => {
  const { url, admin } = await ownRedis();
  const options = { limit: 3, name: "login", key: dependency(() => "a-token"), redisUrl: url };
  const [a, b] = [limitedApp(options), limitedApp(options)];
  expect([await a.send(), await b.send(), await a.send(), await b.send()]).toEqual([200, 200, 200, 429]);
  const keys = await admin.keys("*");
  expect(keys.filter((key) => !key.startsWith("typewell:rate-limit:login:") || key.includes("token"))).toEqual([]);
  for (const key of keys) expect(await admin.ttl(key)).toBeGreaterThan(500);
});

test.each(["silence", "cut"])(
  "through a %s it counts on in memory, logs once, and returns to Redis",
  async (outage) => {
    const redis = await ownRedis();
    const proxy = await proxyTo(redis);
    const { send, log } = limitedApp({ limit: 3, redisUrl: proxy.url });
    expect(await send()).toBe(200);
    proxy.target = undefined;
    proxy[outage]();
    expect([await send(), await send(), await send()]).toEqual([200, 200, 429]);
    // Those three did not wait for the connection to be given up.
    expect(log.errors()).toEqual([]);
    const { connections } = proxy;
    await eventually(() => proxy.connections).toBeGreaterThan(connections);
    await eventually(() => log.errors()).toHaveLength(1);
    proxy.target = redis;
    await eventually(() => log.lines.at(-1).msg).toMatch(/is back$/);
    expect(await send()).toBe(200);
    expect(log.errors()).toEqual([expect.stringContaining("so it counts in memory for now")]);
  },
);

test("an app starts while Redis is down", async () => {
  const redis = await ownRedis();
  await redis.stop();
  const { send, log } = limitedApp({ limit: 1, redisUrl: redis.url });
  expect([await send(), await send(), log.errors().length]).toEqual([200, 429, 1]);
});

test("a million keys fit in a small heap, and do not free a key that is blocked", async () => {
  const { node } = project({
    "main.mjs": appWith(`import { dependency } from "typewell";
import { rateLimit } from "typewell/security";
let key;
const params = { limit: rateLimit({ limit: 1, window: 3600, key: dependency(() => key) }) };
const send = (each) => ((key = each), app.resolve(params, () => 200).catch((error) => error.status));
const before = [await send("blocked"), await send("blocked")];
for (let n = 0; n < 1e6; n++) await send(n);
console.log(...before, await send("blocked"));`),
  });
  expect(await node(["--max-old-space-size=64", "main.mjs"]).ended).toMatchObject({
    status: 0,
    stdout: "200 429 429\n",
  });
});

test("with workers and no Redis, it warns that each counts alone", async () => {
  const lines = `import { rateLimit } from "typewell/security";
app.get("/", { dependencies: [rateLimit({ limit: 1, window: 1 })] }, () => 1);`;
  const server = await project({ "main.mjs": appWith(lines) }).serve("run main.mjs --workers 2");
  expect((await server.stop()).stdout).toContain("has no redisUrl, so each worker counts alone");
});
