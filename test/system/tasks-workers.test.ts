import { randomUUID } from "node:crypto";
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort, startRedis } from "../support/services.js";
import { appWith, eventually, json, project, ROOT } from "./project.js";

let redis: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis?.stop());

// Each task holds on until the file "go" exists, so that a signal is sure to find it at work.
const MAIN = appWith(`
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { t } from "typewell";
import { taskQueue } from "typewell/tasks";

const queue = taskQueue(app, { redisUrl: process.env.REDIS_URL, name: process.env.QUEUE ?? "tasks", lease: 2 });
const double = queue.task("double", { payload: t.bigint() }, async ({ payload }, ctx) => {
  console.log("began " + ctx.id);
  while (!existsSync("go")) await sleep(10);
  return { twice: String(payload * 2n), pid: process.pid };
});
app.post("/{n}", { params: { n: t.bigint() } }, ({ n }) => double.enqueue(n));
app.get("/{id}", ({ id }) => double.status(id));
app.onShutdown(() => console.log("hook ran"));
`);

function setUp() {
  const user = project({ "main.ts": MAIN });
  const env = { REDIS_URL: redis.url, QUEUE: randomUUID() };
  return {
    ...user,
    serve: () => user.serve("run main.ts", env),
    work: (flags) => user.typewell(`worker main.ts ${flags}`, env),
  };
}

test("no task is lost when the server is killed, and then one of two workers in mid-task", async () => {
  const { serve, work, write } = setUp();
  const first = await serve();
  const numbers = Array.from({ length: 20 }, (_, at) => 2n ** 64n + BigInt(at));
  const ids = await Promise.all(numbers.map((n) => json(`${first.url}/${n}`, { method: "POST" })));
  await first.stop("SIGKILL");
  const [victim, survivor] = [work("--concurrency 3"), work("--concurrency 3")];
  const [second] = await Promise.all([serve(), victim.until(/began /, 3), survivor.until(/began /, 3)]);
  await victim.stop("SIGKILL");
  write("go", "");
  const states = () => Promise.all(ids.map((id) => json(`${second.url}/${id}`)));
  const results = numbers.map((n) => ({ status: "succeeded", result: { twice: `${n * 2n}`, pid: survivor.pid } }));
  await eventually(states).toMatchObject(results);
  const interrupted = victim.seen.stdout.match(/began \S+/g);
  expect(interrupted).toHaveLength(3);
  for (const line of interrupted) await survivor.until(line);
});

test("on SIGTERM a worker finishes its task, runs the hooks and exits with 0", async () => {
  const { serve, work, write } = setUp();
  const worker = work("");
  const { url } = await serve();
  const id = await json(`${url}/4`, { method: "POST" });
  await worker.until(/began /);
  worker.signal("SIGTERM");
  write("go", "");
  expect(await worker.ended).toMatchObject({ status: 0, stdout: expect.stringContaining("hook ran") });
  expect(await json(`${url}/${id}`)).toMatchObject({ status: "succeeded", attempts: 1, result: { twice: "8" } });
});

test.each([
  ["no queue", appWith(""), "", false, "The app has no tasks"],
  ["no Redis URL", MAIN, "", false, 'The queue "tasks" has no redisUrl'],
  ["another queue", MAIN, "--queue mail", true, 'no queue "mail". It has tasks.'],
  ["Redis down", MAIN, "", true, "Could not start a worker: Redis at 127.0.0.1"],
])("a worker says why it cannot start: %s", async (_, source, flags, hasUrl, message) => {
  const REDIS_URL = hasUrl ? `redis://:hunter2@127.0.0.1:${await freePort()}` : "";
  const { status, stdout, stderr } = await project({ "main.js": source }).typewell(`worker main.js ${flags}`, {
    REDIS_URL,
  }).ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stdout + stderr).not.toContain("hunter2");
});

test("without bullmq, tasks run in process, and a Redis URL says what to install", async () => {
  const script = appWith(`
    import { taskQueue } from "typewell/tasks";
    await taskQueue(app).task("here", () => console.log("ran")).enqueue();
    const there = taskQueue(app, { name: "redis", redisUrl: process.env.REDIS_URL }).task("there", () => {});
    await there.enqueue().catch((error) => console.error(error.message));
    await app.close();`);
  const { folder, node } = project({ "main.js": script });
  // A copy, since a link would find the packages that are installed beside the original.
  const installed = join(folder, "node_modules/typewell");
  rmSync(installed);
  for (const name of ["package.json", "dist"]) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  for (const name of Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).dependencies)) {
    mkdirSync(join(folder, "node_modules", name, ".."), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  }
  expect(await node(["main.js"], { REDIS_URL: redis.url }).ended).toEqual({
    status: 0,
    stdout: "ran\n",
    stderr: expect.stringContaining("npm install bullmq ioredis"),
  });
});

test("with several workers and no Redis, the log says that tasks are not shared", async () => {
  const source = appWith(`
    import { taskQueue } from "typewell/tasks";
    const task = taskQueue(app).task("task", () => {});
    app.get("/", () => task.enqueue());`);
  const server = await project({ "main.js": source }).serve("run main.js --workers 2");
  await json(server.url);
  expect((await server.until(/"level":"(\w+)".*each worker knows only its own tasks/))[1]).toBe("warn");
});
