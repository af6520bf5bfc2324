import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "node:tls";
import { Cluster, Redis } from "ioredis";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { folderWith } from "../../support/folder-with.js";
import { freePort } from "../../support/services.js";
import { ended, gate, makeQueue, stateWhen, until } from "../../tasks/setup.js";
import { ownRedis, PASSWORD, primaryAndReplica, proxyTo, startSentinel } from "./setup.js";

async function expectTaskToRun(options, enqueueOptions = {}) {
  const { app, queue, lines } = makeQueue(options);
  const task = queue.task("task", () => "done");
  await queue.work();
  expect(await ended(task, await task.enqueue(undefined, enqueueOptions))).toMatchObject({ result: "done" });
  await app.close();
  expect(lines).toEqual([]);
}

const clientCount = async (admin) => Number(/connected_clients:(\d+)/.exec(await admin.info("clients"))[1]);

test("the queue runs on the major version of BullMQ and ioredis that this test run is for", async () => {
  const { url, admin } = await ownRedis();
  const major = process.env.PEER_MAJOR ?? "6";
  await expectTaskToRun({ redisUrl: url, name: "jobs" });
  expect(await admin.hget("typewell:{jobs}:meta", "version")).toContain(`bullmq:${major}.`);
  // Only ioredis 6 has RESP3.
  expect(admin.options.protocol).toBe(major === "6" ? 3 : undefined);
});

test("a user without @dangerous, and with only the queue's keys, runs tasks without a warning", async () => {
  const { admin, port } = await ownRedis();
  await admin.acl("SETUSER", "app", "on", ">pw", "~typewell:*", "+@all", "-@dangerous");
  const warn = vi.spyOn(console, "warn");
  onTestFinished(() => warn.mockRestore());
  await expectTaskToRun({ redisUrl: `redis://app:pw@127.0.0.1:${port}/2` }, { delay: 0.05, key: "a" });
  expect(warn).not.toHaveBeenCalled();
});

test("a password may hold any character, pasted or percent-encoded", async () => {
  const { admin, port } = await ownRedis();
  const passwords = ["a/b+c=", "123#x", "123?x=y", "1/2", "a@b:c@", "100%", "%zz%41", "a b\\[]", "pä€😀", "'\"<>^|`"];
  await admin.acl("SETUSER", "app", "on", "~*", "+@all", ...[...passwords, "%41"].map((password) => `>${password}`));
  const urls = [...passwords, ...[...passwords, "%41"].map(encodeURIComponent)].map(
    (written) => `redis://app:${written}@127.0.0.1:${port}/1`,
  );
  for (const redisUrl of [...urls, `redis://127.0.0.1:${port}/1?password=${PASSWORD}`]) {
    const task = makeQueue({ redisUrl, name: "jobs" }).queue.task("task", () => {});
    await task.enqueue();
  }
  await admin.select(1);
  expect(await admin.llen("typewell:{jobs}:wait")).toBe(urls.length + 1);
});

test("TLS names the host in each handshake, checks the certificate, and accepts a client's own CA", async () => {
  const folder = folderWith({});
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -days 1";
  execFileSync("openssl", [...request.split(" "), "-subj", "/CN=localhost"], { cwd: folder, stdio: "ignore" });
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(folder, name)));
  const names = [];
  const SNICallback = (name, done) => done(null, void names.push(name));
  const proxy = await proxyTo(await ownRedis(), (listener) => createServer({ key, cert, SNICallback }, listener));
  for (const host of ["localhost", "127.0.0.1"]) {
    const { queue } = makeQueue({ redisUrl: `rediss://${host}:${proxy.port}` });
    await expect(queue.work()).rejects.toThrow("self-signed certificate");
  }
  expect(names.splice(0)).toEqual(["localhost"]);
  const options = { host: "localhost", port: proxy.port, password: PASSWORD, tls: { ca: cert } };
  await expectTaskToRun({ redis: () => new Redis(options) });
  expect(names).toEqual(["localhost", "localhost", "localhost"]);
});

describe("a client of the user's own", () => {
  test("that is shared stays open, its keyPrefix applies, and its timeouts do not", async () => {
    const { url, admin } = await ownRedis();
    const client = new Redis(url, { keyPrefix: "shop:", socketTimeout: 60_000, maxRetriesPerRequest: 1 });
    onTestFinished(() => client.disconnect());
    await client.ping();
    client.options.commandTimeout = 1;
    await expectTaskToRun({ redis: () => client, name: "jobs" }, { delay: 0.1 });
    client.options.commandTimeout = undefined;
    expect(await client.exists("typewell:{jobs}:completed")).toBe(1);
    await until(async () => (await clientCount(admin)) === 2);
  });

  test("that is made for each call is closed", async () => {
    const { url, admin } = await ownRedis();
    await expectTaskToRun({ redis: () => new Redis(url) });
    await until(async () => (await clientCount(admin)) === 1);
  });

  test("must be one of ioredis, from a function, and without a redisUrl", async () => {
    expect(() => makeQueue({ redis: {} })).toThrow("Write redis: () => client");
    expect(() => makeQueue({ redis: () => {}, redisUrl: "redis://localhost" })).toThrow("Give only one");
    await expect(makeQueue({ redis: async () => {} }).queue.work()).rejects.toThrow("returned no ioredis client");
  });

  test("reaches each shard of a Cluster, and fails a call once the Cluster is gone", async () => {
    const shards = [];
    for (const slots of [
      [0, 8191],
      [8192, 16383],
    ]) {
      const bus = await freePort();
      const shard = await ownRedis({ "cluster-enabled": "yes", "cluster-port": bus });
      await shard.admin.cluster("ADDSLOTSRANGE", ...slots);
      await shards[0]?.admin.cluster("MEET", "127.0.0.1", shard.port, bus);
      shards.push(shard);
    }
    for (const { admin } of shards) await until(async () => (await admin.cluster("INFO")).includes("state:ok"));
    const redis = () =>
      new Cluster([{ host: "127.0.0.1", port: shards[0].port }], { redisOptions: { password: PASSWORD } });
    // These names are in the slots 15495 and 3300.
    for (const name of ["a", "b"]) await expectTaskToRun({ redis, name });
    for (const { admin } of shards) {
      expect(await admin.dbsize()).toBeGreaterThan(0);
      await until(async () => (await clientCount(admin)) === 1);
    }
    const task = makeQueue({ redis }).queue.task("task", () => {});
    await task.enqueue();
    await Promise.all(shards.map((shard) => shard.kill()));
    await expect(task.enqueue()).rejects.toThrow("Redis Cluster is unavailable");
  });

  test("follows Sentinel to a new primary when the old one dies in mid-task, past a silent Sentinel", async () => {
    const { primary, replica, replicated } = await primaryAndReplica();
    const port = await startSentinel(primary);
    const silent = Object.assign(await proxyTo(primary), { target: undefined });
    const sentinels = [silent.port, port].map((port) => ({ host: "127.0.0.1", port }));
    const redis = () => new Redis({ sentinels, name: "main", password: PASSWORD, lazyConnect: true });
    const { queue, lines } = makeQueue({ redis, lease: 600 });
    const finish = gate();
    let runs = 0;
    const task = queue.task("task", () => finish.opened.then(() => ++runs));
    await queue.work();
    const id = await task.enqueue();
    await stateWhen(task, id, ({ status }) => status === "running");
    await replicated();
    await primary.kill();
    finish.open();
    expect(await ended(task, id)).toMatchObject({ result: 1, attempts: 1 });
    expect(await ended(task, await task.enqueue())).toMatchObject({ result: 2 });
    expect(await replica.admin.role()).toContain("master");
    expect(lines[0].msg).toContain('Redis "main" behind Sentinel');
  });
});
