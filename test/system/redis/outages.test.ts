import { setTimeout as sleep } from "node:timers/promises";
import { t } from "typewell";
import { QueueUnavailableError } from "typewell/tasks";
import { expect, onTestFinished, test } from "vitest";
import { ended, gate, makeQueue, stateWhen, until } from "../../tasks/setup.js";
import { ownRedis, primaryAndReplica, proxyTo } from "./setup.js";

const isRunning = ({ status }) => status === "running";
const hasLogged = (lines, text) => until(() => lines.some(({ msg }) => msg.includes(text)));

test("tasks that end just after a failover are stored with their own outcomes, and run once", async () => {
  const { primary, replica, replicated } = await primaryAndReplica();
  const proxy = await proxyTo(primary);
  const { queue } = makeQueue({ redisUrl: proxy.url, name: "jobs", lease: 600 });
  const finish = gate();
  let runs = 0;
  const task = queue.task("task", { payload: t.boolean() }, async ({ payload }) => {
    runs++;
    await finish.opened;
    return payload ? 7 : Promise.reject(new Error("No luck"));
  });
  const ids = [await task.enqueue(true), await task.enqueue(false)];
  await queue.work({ concurrency: 2 });
  for (const id of ids) await stateWhen(task, id, isRunning);
  await replicated();
  await replica.admin.replicaof("NO", "ONE");
  await primary.admin.replicaof("127.0.0.1", replica.port);
  proxy.target = replica;
  finish.open();
  const reader = makeQueue({ redisUrl: replica.url, name: "jobs" }).queue.task("task", () => {});
  expect(await ended(reader, ids[0])).toMatchObject({ status: "succeeded", result: 7, attempts: 1 });
  expect(await ended(reader, ids[1])).toMatchObject({ status: "failed", error: "No luck", attempts: 1 });
  expect(runs).toBe(2);
});

test("while Redis rejects writes, a worker keeps a result and its progress, and does not flood Redis", async () => {
  const { url, admin } = await ownRedis();
  const { queue, lines } = makeQueue({ redisUrl: url, lease: 600 });
  const finish = gate();
  const task = queue.task("task", async (_, ctx) => {
    await finish.opened;
    ctx.progress(0.5, "Half");
    return "done";
  });
  await queue.work();
  const id = await task.enqueue();
  await stateWhen(task, id, isRunning);
  await admin.config("SET", "min-replicas-to-write", 1);
  const idle = makeQueue({ redisUrl: url });
  const began = performance.now();
  await idle.queue.work();
  finish.open();
  await hasLogged(lines, "NOREPLICAS");
  await hasLogged(idle.lines, "NOREPLICAS");
  // Time in which a flood would show.
  await sleep(500);
  await admin.config("SET", "min-replicas-to-write", 0);
  expect(await ended(task, id)).toMatchObject({ result: "done", note: "Half", attempts: 1 });
  const rejected = Number(/NOREPLICAS:count=(\d+)/.exec(await admin.info("errorstats"))[1]);
  // A few for each worker and second, where a loop without a pause sends thousands.
  expect(rejected).toBeLessThan(20 + (performance.now() - began) / 50);
});

test("a worker leaves connections that go silent, also new ones, and loses no outcome", async () => {
  const redis = await ownRedis();
  const proxy = await proxyTo(redis);
  const worker = makeQueue({ redisUrl: proxy.url, name: "jobs", lease: 600 });
  const finish = gate();
  worker.queue.task("task", () => finish.opened.then(() => "done"));
  const task = makeQueue({ redisUrl: redis.url, name: "jobs" }).queue.task("task", () => {});
  await worker.queue.work();
  const first = await task.enqueue();
  await stateWhen(task, first, isRunning);
  await until(async () => (await redis.admin.info("clients")).includes("blocked_clients:1"));
  const before = proxy.connections;
  proxy.target = undefined;
  proxy.silence();
  finish.open();
  // One for the commands, and one for the wait for jobs.
  await until(() => proxy.connections >= before + 2);
  proxy.target = redis;
  expect(await ended(task, first)).toMatchObject({ result: "done", attempts: 1 });
  expect(await ended(task, await task.enqueue())).toMatchObject({ result: "done" });
  await hasLogged(worker.lines, "no answer in 3 seconds");
});

test("a process that is busy for longer than the reply timeout does not take Redis for down", async () => {
  const { url } = await ownRedis();
  const [connected, connecting] = [makeQueue({ redisUrl: url }), makeQueue({ redisUrl: url })];
  const tasks = [connected, connecting].map(({ queue }) => queue.task("task", () => "done"));
  await connected.queue.work();
  await connecting.app.fetch(new Request("http://localhost/"));
  const ids = Promise.all(tasks.map((task) => task.enqueue()));
  await new Promise(setImmediate);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3500);
  const [first, second] = await ids;
  expect(await ended(tasks[0], first)).toMatchObject({ result: "done" });
  expect(await tasks[1].status(second)).toMatchObject({ status: "waiting" });
  expect([...connected.lines, ...connecting.lines]).toEqual([]);
});

test("tens of thousands of enqueues at once all succeed", async () => {
  const { url, admin } = await ownRedis();
  const { queue, lines } = makeQueue({ redisUrl: url, name: "jobs" });
  const task = queue.task("task", { payload: t.int() }, () => {});
  const ids = await Promise.all(Array.from({ length: 30_000 }, (_, index) => task.enqueue(index)));
  expect([new Set(ids).size, await admin.llen("typewell:{jobs}:wait"), lines]).toEqual([30_000, 30_000, []]);
});

test("an enqueue whose reply is lost with its connection succeeds, and is stored once", async () => {
  const redis = await ownRedis();
  const proxy = await proxyTo(redis);
  const { queue, lines } = makeQueue({ redisUrl: proxy.url, name: "jobs" });
  const task = queue.task("task", () => {});
  const first = await task.enqueue();
  proxy.silence("replies");
  const second = task.enqueue();
  await until(async () => (await redis.admin.llen("typewell:{jobs}:wait")) === 2);
  proxy.cut();
  expect([await second, first]).toEqual(await redis.admin.lrange("typewell:{jobs}:wait", 0, -1));
  expect(lines).toEqual([]);
});

test("a worker empties a Redis that is over maxmemory, which then accepts tasks again", async () => {
  const { url, admin } = await ownRedis({ maxmemory: "8mb" });
  const { queue, lines } = makeQueue({ redisUrl: url });
  const options = { payload: t.object({ text: t.string(), fails: t.boolean() }) };
  const task = queue.task("task", options, ({ payload }) => payload.fails && Promise.reject(new Error("No luck")));
  const ids = [];
  const add = async () => ids.push(await task.enqueue({ text: "x".repeat(100_000), fails: ids.length % 2 === 1 }));
  const fill = async () => {
    for (;;) await add();
  };
  await expect(fill()).rejects.toThrow(/unavailable \(OOM/);
  // So that no freed buffer brings it back under the limit.
  await admin.config("SET", "maxmemory", "6mb");
  expect(await task.status(ids[0])).toMatchObject({ status: "waiting" });
  await expect(add()).rejects.toThrow(QueueUnavailableError);
  expect(lines.map(({ level }) => level)).toEqual(["error", "info"]);

  await queue.work();
  for (const [index, id] of ids.entries())
    expect((await ended(task, id)).status).toBe(index % 2 === 1 ? "failed" : "succeeded");
  await until(async () => Number(/used_memory:(\d+)/.exec(await admin.info("memory"))[1]) < 3_500_000);
  await add();
});

test("a worker that is closed before it could connect leaves no unhandled rejection", async () => {
  const rejections = [];
  const record = (error) => rejections.push(error);
  process.on("unhandledRejection", record);
  onTestFinished(() => process.off("unhandledRejection", record));
  const proxy = await proxyTo(await ownRedis());
  const { app, queue } = makeQueue({ redisUrl: proxy.url });
  await queue.task("task", () => {}).enqueue();
  proxy.target = undefined;
  await queue.work();
  // The connection that enqueues, and the second try of each of the worker's two.
  await until(() => proxy.connections >= 5);
  await app.close();
  // Time in which the connections end.
  await sleep(500);
  expect(rejections).toEqual([]);
});
