// Tasks on Redis, in every state. With the argument `write` it stores them and copies Redis's keys, as commands.
// Without it, it puts those keys back, and a worker must finish what was left.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { App, model, t } from "typewell";
import { type Task, type TaskState, taskQueue } from "typewell/tasks";

const SAMPLE = new URL("tasks.json", import.meta.url);
const redisUrl = process.env.REDIS_URL ?? assert.fail("REDIS_URL is not set.");
const isWriting = process.argv[2] === "write";
type Command = [name: string, ...args: string[]];

class Money {
  constructor(readonly cents: number) {}
}
const money = t.custom(t.int(), { decode: (cents) => new Money(cents), encode: ({ cents }: Money) => cents });
class Line extends model({ sku: t.string(), count: t.int().default(1) }, { extra: "allow" }) {}
class Order extends model({
  id: t.bigint(),
  // A validator ran when the task was enqueued, and must not run again.
  note: t.string().after((text) => `${text}!`),
  at: t.datetime(),
  photo: t.bytes(),
  token: t.secret(),
  tags: t.set(t.string()),
  lines: t.array(Line),
  price: money,
  exact: t.decimal(),
  coupon: t.string().optional(),
  anything: t.unknown(),
}) {}

const input = () => ({
  id: 2n ** 70n,
  note: "Zoë 📦",
  at: new Date("2024-02-29T12:00:00.123Z"),
  photo: new Uint8Array([0, 255, 7]),
  token: "hunter2",
  tags: ["a", "b"],
  lines: [
    { sku: "x", colour: "red" },
    { sku: "y", count: 2 },
  ],
  price: new Money(1050),
  exact: "10.50",
  anything: [undefined, null, -0, new Map([[1, new Date(0)]]), { $: "date", v: "text" }],
});

function assertWhole(order: Order | null): void {
  assert.ok(order instanceof Order);
  const { token, lines, ...plain } = order;
  const { token: text, lines: _, ...given } = input();
  assert.deepEqual(plain, { ...given, note: "Zoë 📦!", tags: new Set(given.tags) });
  assert.equal(token.reveal(), text);
  assert.ok(lines.every((line) => line instanceof Line));
  assert.deepEqual(
    lines.map((line) => Line.dump(line)),
    [
      { sku: "x", count: 1, colour: "red" },
      { sku: "y", count: 2 },
    ],
  );
  assert.equal(Line.fieldsSet(lines[0]).has("count"), false);
}

const app = new App();
const queue = taskQueue(app, { redisUrl, name: "shop", concurrency: 1, lease: 2 });
const ship = queue.task("ship", { payload: Order, result: Order }, ({ payload }) => {
  assertWhole(payload);
  return payload;
});
const ping = queue.task("ping", () => "pong");
const step = queue.task(
  "step",
  {
    payload: t.string(),
    result: t.string(),
    retries: 1,
    backoff: 600,
    retryIf: (error) => `${error}`.includes("again"),
  },
  async ({ payload }, ctx) => {
    if (!isWriting) return `${payload} done`;
    ctx.progress(0.5, "halfway");
    if (payload === "interrupted") await new Promise(() => {});
    throw new Error(payload === "retried" ? "Try again" : "Out of stock");
  },
);

async function until<R>(task: Task<never, R>, id: string, test: (state: TaskState<R>) => boolean) {
  for (let tries = 0; ; tries++, await sleep(20)) {
    const state = (await task.status(id)) ?? assert.fail(`The task ${task.name} ${id} is lost.`);
    if (test(state)) return state;
    assert.ok(tries < 3000, `The task ${task.name} stays ${state.status}: ${state.error}`);
  }
}
const hasEnded = ({ status }: TaskState) => status === "succeeded" || status === "failed";

const redis = new Redis(redisUrl);

async function commandsFor(key: string): Promise<Command[]> {
  // What has a time to live, such as a worker's lock, is gone by the time of an upgrade.
  if ((await redis.pttl(key)) !== -1) return [];
  const type = await redis.type(key);
  if (type === "string") return [["set", key, `${await redis.get(key)}`]];
  if (type === "hash") return [["hset", key, ...Object.entries(await redis.hgetall(key)).flat()]];
  if (type === "list") return [["rpush", key, ...(await redis.lrange(key, 0, -1))]];
  if (type === "set") return [["sadd", key, ...(await redis.smembers(key))]];
  if (type === "zset")
    return [
      [
        "zadd",
        key,
        ...((await redis.call("zrange", key, 0, -1, "withscores")) as string[]).flat().map(String).reverse(),
      ],
    ];
  return (await redis.xrange(key, "-", "+")).map(([id, fields]) => ["xadd", key, id, ...fields]);
}

if (isWriting) {
  // Written in the year 2020, each delay is over whenever the sample is read.
  const { now } = Date;
  const shift = now() - Date.UTC(2020, 0);
  Date.now = () => now() - shift;
  // A stack trace would put the paths of this machine into the sample.
  Error.stackTraceLimit = 0;
  const started = {
    succeeded: await ship.enqueue(input()),
    failed: await step.enqueue("failed"),
    retried: await step.enqueue("retried"),
    interrupted: await step.enqueue("interrupted"),
  };
  await queue.work();
  await until(step, started.interrupted, ({ note }) => note === "halfway");
  const ids = {
    ...started,
    waiting: await ship.enqueue(input()),
    delayed: await ship.enqueue(input(), { delay: 3600 }),
    keyed: await ping.enqueue(undefined, { key: "once" }),
  };
  const commands = (await Promise.all((await redis.keys("*")).sort().map(commandsFor))).flat();
  writeFileSync(SAMPLE, JSON.stringify({ ids, commands }));
  // As a killed worker does, it leaves its task unfinished.
  process.exit();
}

const { ids, commands }: { ids: Record<string, string>; commands: Command[] } = JSON.parse(
  readFileSync(SAMPLE, "utf8"),
);
for (const [name, ...args] of commands) await redis.call(name, ...args);
redis.disconnect();

assertWhole((await until(ship, ids.succeeded, hasEnded)).result);
const failed = await until(step, ids.failed, hasEnded);
assert.deepEqual([failed.status, failed.error, failed.attempts], ["failed", "Out of stock", 1]);
assert.equal((await ship.status(ids.waiting))?.status, "waiting");
assert.equal(await ping.enqueue(undefined, { key: "once" }), ids.keyed);

await queue.work();
for (const id of [ids.waiting, ids.delayed]) {
  const { error, result } = await until(ship, id, hasEnded);
  assert.equal(error, null);
  assertWhole(result);
}
assert.equal((await until(ping, ids.keyed, hasEnded)).status, "succeeded");
const retried = await until(step, ids.retried, hasEnded);
assert.deepEqual([retried.result, retried.attempts], ["retried done", 2]);
assert.equal((await until(step, ids.interrupted, hasEnded)).result, "interrupted done");
await app.close();
console.log("ok");
