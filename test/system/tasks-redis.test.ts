import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import { inspect } from "node:util";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { model, t } from "typewell";
import { QueueUnavailableError } from "typewell/tasks";
import { testClient } from "typewell/testing";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { freePort, startRedis } from "../support/services.js";
import { ended, gate, makeQueue, stateWhen, until } from "../tasks/setup.js";
import { queueSuite } from "../tasks/suite.js";

let redis: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis?.stop());

describe("on every back end", () => queueSuite(() => redis.url));

/** Gives apps that share one queue, as a server and its workers do. */
function sharedQueue(redisUrl = redis.url, lease = 10) {
  const name = randomUUID();
  return Object.assign((appOptions = {}) => makeQueue({ redisUrl, name, lease }, appOptions), { queueName: name });
}

describe("between processes", () => {
  test("a task that a worker does not know stays in the queue until one knows it", async () => {
    const join = sharedQueue();
    const [older, newer] = [join(), join()];
    const task = newer.queue.task("new", () => "done");
    await older.queue.work();
    const id = await task.enqueue();
    const state = await stateWhen(task, id, ({ error }) => error);
    expect(state).toMatchObject({
      status: "waiting",
      attempts: 0,
      error: expect.stringContaining("no task of that name"),
    });
    expect(older.lines[0]).toMatchObject({ level: "error", task: "new", taskId: id });
    await older.app.close();
    await newer.queue.work();
    expect(await ended(task, id)).toMatchObject({ result: "done", attempts: 1, error: null });
  });

  test("a job of version 1 runs, and one of an unknown version stays as it is", async () => {
    const join = sharedQueue();
    const { queue } = join();
    const task = queue.task("year", { payload: t.datetime() }, ({ payload }) => payload.getUTCFullYear());
    const raw = new Queue(`{${join.queueName}}`, { prefix: "typewell", connection: { url: redis.url } });
    onTestFinished(() => raw.close());
    const stored = { version: 1, schema: "000000000000", value: { $: "date", v: "2024-02-29T12:00:00.000Z" } };
    const [known, unknown] = [randomUUID(), randomUUID()];
    await raw.add("year", stored, { jobId: known });
    await raw.add("year", { ...stored, version: 2 }, { jobId: unknown });
    await queue.work();
    expect((await ended(task, known)).result).toBe(2024);
    const state = await stateWhen(task, unknown, ({ error }) => error);
    expect(state).toMatchObject({ status: "waiting", error: expect.stringContaining("stored in version 2") });
    expect((await raw.getJob(unknown)).data).toEqual({ ...stored, version: 2 });
  });

  test("a worker with a newer schema fills its defaults", async () => {
    const join = sharedQueue();
    const task = join().queue.task("greet", { payload: model({ name: t.string() }) }, () => {});
    const { queue } = join();
    const payload = model({ name: t.string(), word: t.string().default("Hello") });
    queue.task("greet", { payload }, ({ payload }) => `${payload.word}, ${payload.name}`);
    await queue.work();
    expect((await ended(task, await task.enqueue({ name: "Ada" }))).result).toBe("Hello, Ada");
  });

  test("a worker that shuts down stores what it ran, and leaves the rest in the queue", async () => {
    const { app, queue } = sharedQueue()();
    const finish = gate();
    const task = queue.task("task", () => finish.opened);
    await queue.work({ concurrency: 2 });
    const first = await task.enqueue();
    await stateWhen(task, first, ({ status }) => status === "running");
    const closing = app.close();
    const second = await task.enqueue();
    finish.open();
    await closing;
    expect(await task.status(first)).toMatchObject({ status: "succeeded" });
    expect(await task.status(second)).toMatchObject({ status: "waiting", attempts: 0 });
  });

  test("a worker that loses its lease aborts the attempt, and its result does not count", async () => {
    const join = sharedQueue(redis.url, 1);
    const { queue } = join();
    const signals = [];
    const task = queue.task("task", (_, { signal }) =>
      signals.push(signal) === 1 ? once(signal, "abort").then(() => "late") : "done",
    );
    await queue.work();
    const id = await task.enqueue();
    await until(() => signals.length);
    const client = new Redis(redis.url);
    onTestFinished(() => client.disconnect());
    await client.del(`typewell:{${join.queueName}}:${id}:lock`);
    const reason = await until(() => signals[0].reason);
    expect(reason.message).toContain("lost its lease");
    expect((await ended(task, id)).result).toBe("done");
  });

  test("a worker that takes a task over from itself keeps the new lease when the old run ends", async () => {
    const join = sharedQueue(redis.url, 2);
    const { queue } = join();
    const runs = [gate(), gate()];
    let count = 0;
    const task = queue.task("task", () => {
      const run = count++;
      return runs[run]?.opened.then(() => run);
    });
    await queue.work();
    const id = await task.enqueue();
    await until(() => count);
    const client = new Redis(redis.url);
    onTestFinished(() => client.disconnect());
    const lock = `typewell:{${join.queueName}}:${id}:lock`;
    await client.del(lock);
    await until(() => count === 2);
    runs[0].open();
    for (let renewals = 0; renewals < 2; renewals++) {
      const expiry = await client.pexpiretime(lock);
      await until(async () => (await client.pexpiretime(lock)) > expiry);
    }
    runs[1].open();
    expect([(await ended(task, id)).result, count]).toEqual([1, 2]);
  });

  test("Redis keeps few copies of results in BullMQ's events", async () => {
    const join = sharedQueue();
    const { queue } = join();
    const task = queue.task("task", () => {});
    await queue.work();
    const ids = await Promise.all(Array.from({ length: 150 }, () => task.enqueue()));
    for (const id of ids) await ended(task, id);
    const client = new Redis(redis.url);
    onTestFinished(() => client.disconnect());
    expect(await client.xlen(`typewell:{${join.queueName}}:events`)).toBeLessThanOrEqual(100);
  });

  test("a task that a shutdown cuts off runs again, though it has no retries", async () => {
    const join = sharedQueue(redis.url, 1);
    const [first, second] = [join({ limits: { shutdownTimeout: 0.05 } }), join()];
    first.queue.task("task", (_, { signal }) => new Promise((_, reject) => signal.addEventListener("abort", reject)));
    const task = second.queue.task("task", () => "done");
    await first.queue.work();
    const id = await task.enqueue();
    await stateWhen(task, id, ({ status }) => status === "running");
    await expect(first.app.close()).rejects.toThrow("cut off");
    await second.queue.work();
    expect((await ended(task, id)).result).toBe("done");
  });
});

test("tasks run on a Redis in cluster mode that has one shard", async () => {
  const own = await startRedis({ "cluster-enabled": "yes", "cluster-port": await freePort() });
  const admin = new Redis(own.url);
  onTestFinished(() => own.stop());
  onTestFinished(() => admin.disconnect());
  await admin.cluster("ADDSLOTSRANGE", 0, 16383);
  await until(async () => (await admin.cluster("INFO")).includes("cluster_state:ok"));
  const { queue } = sharedQueue(own.url)();
  const task = queue.task("task", () => "done");
  await queue.work();
  expect((await ended(task, await task.enqueue(undefined, { key: "a" }))).result).toBe("done");
});

describe("with Redis in trouble", () => {
  async function ownRedis() {
    const own = await startRedis();
    onTestFinished(() => own.stop());
    return own;
  }

  async function expectUnavailable(call, reason) {
    const error = await call.catch((error) => error);
    expect(error).toBeInstanceOf(QueueUnavailableError);
    expect(error.message).toMatch(/Redis at 127\.0\.0\.1:\d+ is unavailable/);
    expect(error.message).toContain(reason);
    expect(inspect(error, { depth: 9, showHidden: true })).not.toMatch(/p(@|%40)ssword/);
  }

  test("calls fail while it is down, and the queue and its worker recover with nothing lost", async () => {
    const own = await ownRedis();
    const join = sharedQueue(own.url);
    const [server, worker] = [join(), join()];
    const task = server.queue.task("task", () => {});
    server.app.post("/", () => task.enqueue());
    const finish = gate();
    worker.queue.task("task", () => finish.opened.then(() => "done"));
    await worker.queue.work({ concurrency: 1 });
    const ids = [await task.enqueue(), await task.enqueue()];
    await stateWhen(task, ids[0], ({ status }) => status === "running");
    await own.kill();
    finish.open();
    await until(() => worker.lines.some(({ msg }) => msg.includes("ECONNREFUSED")));
    await expectUnavailable(task.enqueue(), "ECONNREFUSED");
    await expectUnavailable(task.status(ids[0]), "ECONNREFUSED");
    expect((await testClient(server.app).post("/")).status).toBe(503);
    await own.restart();
    ids.push(await task.enqueue());
    for (const id of ids) expect((await ended(task, id)).result).toBe("done");
    expect(server.lines.map(({ level }) => level)).toEqual(["error", "info"]);
    expect(inspect([server.lines, worker.lines], { depth: 9 })).not.toMatch(/p(@|%40)ssword/);
  });

  test("a Redis that has become a replica is connected to anew, since the address may have moved", async () => {
    const own = await ownRedis();
    const { queue } = sharedQueue(own.url)();
    const task = queue.task("task", () => "done");
    await task.enqueue();
    const admin = new Redis(own.url);
    onTestFinished(() => admin.disconnect());
    const connections = async () => /total_connections_received:(\d+)/.exec(await admin.info("stats"))[1];
    await admin.replicaof("127.0.0.1", new URL(redis.url).port);
    await expectUnavailable(task.enqueue(), "READONLY");
    await admin.replicaof("NO", "ONE");
    const before = await connections();
    await task.enqueue();
    expect(await connections()).not.toBe(before);
  });

  test("a worker follows its address to a new primary", async () => {
    const [older, newer] = [await ownRedis(), await ownRedis()];
    let primary = older;
    const address = createServer((client) => {
      const server = connect(new URL(primary.url).port, "127.0.0.1");
      pipeline(client, server, client, () => {});
    }).listen(0, "127.0.0.1");
    await once(address, "listening");
    const url = Object.assign(new URL(older.url), { port: address.address().port });
    const { app, queue } = sharedQueue(url.href)();
    onTestFinished(() => app.close().finally(() => address.close()));
    const task = queue.task("task", () => "done");
    await queue.work();
    expect(await ended(task, await task.enqueue())).toMatchObject({ result: "done" });

    primary = newer;
    const admin = new Redis(older.url);
    onTestFinished(() => admin.disconnect());
    // It follows nothing, so a worker that stayed with it would never see a new task.
    await admin.replicaof("127.0.0.1", await freePort());
    await expectUnavailable(task.enqueue(), "READONLY");
    expect(await ended(task, await task.enqueue())).toMatchObject({ result: "done" });
  });

  test("enqueue gives up on a Redis that has stopped answering", async () => {
    const own = await ownRedis();
    const task = sharedQueue(own.url)().queue.task("task", () => {});
    await task.enqueue();
    own.signal("SIGSTOP");
    await expectUnavailable(task.enqueue(), "no answer in 3 seconds");
    own.signal("SIGCONT");
    expect(await task.status(await task.enqueue())).toMatchObject({ status: "waiting" });
  });

  test("an idle worker shuts down while Redis is down", async () => {
    const own = await ownRedis();
    const { app, queue, lines } = sharedQueue(own.url)();
    await queue.work();
    await own.kill();
    await until(() => lines.length);
    await expect(app.close()).resolves.toBeUndefined();
  });

  test.each([
    ["password", (url) => url.replace("redis-p", "wrong-p"), "WRONGPASS"],
    ["database", (url) => `${url}/99`, "DB index is out of range"],
  ])("a wrong %s stops enqueue and a worker's start", async (_, change, reason) => {
    const { queue } = sharedQueue(change(redis.url))();
    await expectUnavailable(queue.task("task", () => {}).enqueue(), reason);
    await expectUnavailable(queue.work(), reason);
  });
});
