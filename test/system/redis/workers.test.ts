import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { appWith, COMMAND, eventually, get, launch, project, ROOT } from "../project.js";
import { ownRedis } from "./setup.js";

test("with --workers and no Redis, a channel stops start-up, even in a mounted app", async () => {
  const main = appWith(`
import { t } from "typewell";
import { channel } from "typewell/channels";
const inner = new App();
channel(inner, "news", { message: t.int() }).subscribe();
app.mount("/inner", inner);`);
  const { status, stderr } = await project({ "main.js": main }).typewell("run main.js --port 0 --workers 2").ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining('The channel "news" has no redisUrl')]);
});

test("with --workers and no Redis, each tick runs once, also after a worker has died", async () => {
  const main = appWith(`
import { taskQueue } from "typewell/tasks";
taskQueue(app).task("tick", { schedule: { cron: "* * * * * *" } }, () => console.log("ran in " + process.pid));`);
  const server = await project({ "main.js": main }).serve("run main.js --workers 2");
  const since = Date.now();
  const before = server.seen.stdout.match(/ran in/g)?.length ?? 0;
  const [, pid] = await server.until(/ran in (\d+)/, before + 4);
  process.kill(Number(pid), "SIGKILL");
  await server.until(/ran in/, before + 7);
  // A process for each tick would have needed half the time.
  expect(Date.now() - since).toBeGreaterThan(5000);
  expect(await server.stop()).toMatchObject({ status: 0 });
});

test("with --workers 1 and no Redis, a successor leaves the ticks to the old worker until it has started", async () => {
  const main = appWith(`
import cluster from "node:cluster";
import { setTimeout as sleep } from "node:timers/promises";
import { taskQueue } from "typewell/tasks";
const { id } = cluster.worker;
let startedAt;
taskQueue(app).task("tick", { schedule: { cron: "* * * * * *" } }, () => console.log("ran", id, Date.now(), startedAt));
app.onStartup(async () => {
  // A tick passes meanwhile. Then it ends just after one, so that the next is not due straight away.
  if (id > 1) await sleep(2050 - (Date.now() % 1000));
  startedAt = Date.now();
});`);
  const server = await project({ "main.js": main }).serve("run main.js --workers 1");
  server.signal("SIGHUP");
  const [, ranAt, startedAt] = await server.until(/ran 2 (\d+) (\d+)/);
  // Its first run is for a tick that came after its start, and so in a later second.
  expect(Math.floor(ranAt / 1000)).toBeGreaterThan(Math.floor(startedAt / 1000));
});

test("a subscriber that never reads costs a bounded amount of memory, and so do those that have left", async () => {
  const main = appWith(`
import { t } from "typewell";
import { channel } from "typewell/channels";
const news = channel(app, "news", { message: t.string() });
const stuck = news.subscribe();
for (let n = 0; n < 30_000; n++) await news.publish(n + "x".repeat(4000));
for (let n = 0; n < 100_000; n++) await news.subscribe({ topic: n + "x".repeat(1000) }).return();
await stuck.next().catch((error) => console.log(error.name));`);
  const { ended } = project({ "main.js": main }).node(["--max-old-space-size=48", "main.js"]);
  expect(await ended).toEqual({ status: 0, stdout: "SlowSubscriberError\n", stderr: "" });
});

test.each([
  ["a subscription that is still connecting", 30, `channel(app, "news", { message: t.int(), redisUrl }).subscribe();`],
  [
    "a task that hangs, and has a long timeout",
    0.1,
    `const queue = taskQueue(app, { redisUrl });
    await queue.work();
    await new Promise((began) => queue.task("hang", { timeout: 600 }, () => new Promise(() => began())).enqueue());`,
  ],
])("a script exits after app.close(), despite %s", async (_, shutdownTimeout, lines) => {
  const main = `
import { App, t } from "typewell";
import { channel } from "typewell/channels";
import { taskQueue } from "typewell/tasks";
const app = new App({ limits: { shutdownTimeout: ${shutdownTimeout} } });
const redisUrl = process.env.REDIS_URL;
${lines}
await app.close().catch(() => {});`;
  const { ended } = project({ "main.js": main }).node(["main.js"], { REDIS_URL: (await ownRedis()).url });
  expect(await ended).toMatchObject({ status: 0, stderr: "" });
});

async function startExample(name, env) {
  const args = [COMMAND, "run", `examples/${name}/main.ts`, "--port", "0", "--workers", "2"];
  const server = launch(process.execPath, args, { cwd: ROOT, env });
  const [, url] = await server.until(/Serving at ([^\s,"]+)/);
  return { ...server, url };
}

test("the tour's chat is one room across workers on Redis", async () => {
  const server = await startExample("tour", { REDIS_URL: (await ownRedis()).url });
  // The supervisor hands connections to the workers in turn.
  const members = [];
  for (const name of ["Ada", "Bob", "Cy"]) {
    const socket = new WebSocket(`${server.url.replace("http", "ws")}/app/chat/room?name=${name}`);
    onTestFinished(() => socket.terminate());
    const heard = [];
    socket.on("message", (data) => heard.push(Object.values(JSON.parse(data)).join(" ")));
    await once(socket, "message");
    members.push({ socket, heard });
  }
  const [ada, bob, cy] = members;
  bob.socket.send(JSON.stringify({ text: "Hello" }));
  bob.socket.close();
  const latest = ["joined Cy", "said Bob Hello", "left Bob"];
  await eventually(() => [ada.heard, cy.heard]).toEqual([["joined Ada", "joined Bob", ...latest], latest]);
  const closed = once(ada.socket, "close");
  expect(await server.stop()).toMatchObject({ status: 0 });
  expect((await closed)[0]).toBe(1001);
  expect(server.seen.stdout).not.toContain('"level":"error"');
});

test.each(["tour", "tracker"])("the %s starts with --workers and no Redis, and warns of its channel", async (name) => {
  const { url, until } = await startExample(name, { REDIS_URL: "", DATABASE_URL: "sqlite::memory:" });
  expect(await get(`${url}/openapi.json`)).toMatchObject({ status: 200 });
  await until(/"warn".*The channel .* has no redisUrl/, 2);
});
