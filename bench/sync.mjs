// The tracker's sync of a feed, from the request until its status says "succeeded", in a new process and an empty
// database each round. On PostgreSQL it creates a database of its own, and drops it.
//   node bench/sync.mjs FEED [--postgres URL] [--rounds 5] [--city NAME --date YYYY-MM-DD]
import { deepStrictEqual, equal } from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import pg from "pg";

const text = { type: "string" };
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { postgres: text, rounds: { ...text, default: "5" }, city: text, date: text },
});
if (positionals.length !== 1 || !(options.rounds >= 1)) {
  console.error("Usage: node bench/sync.mjs FEED [--postgres URL] [--rounds 5] [--city NAME --date YYYY-MM-DD]");
  process.exit(2);
}

async function withSqlite(use) {
  const folder = mkdtempSync(join(tmpdir(), "typewell-sync-"));
  return use(`sqlite:${join(folder, "bench.sqlite")}`).finally(() => rmSync(folder, { recursive: true }));
}

async function withPostgres(use) {
  const name = `typewell_sync_${process.pid}`;
  const admin = new pg.Client(options.postgres);
  await admin.connect();
  await admin.query(`create database ${name}`);
  try {
    return await use(Object.assign(new URL(options.postgres), { pathname: name }).href);
  } finally {
    await admin.query(`drop database ${name} with (force)`).finally(() => admin.end());
  }
}

async function withTracker(databaseUrl, use) {
  const args = ["dist/cli/main.js", "run", "examples/tracker/main.ts", "--port", "0", "--no-access-log"];
  const child = spawn(process.execPath, args, {
    cwd: fileURLToPath(new URL("..", import.meta.url)),
    env: { ...process.env, DATABASE_URL: databaseUrl, FEED_URL: resolve(positionals[0]), REDIS_URL: "" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  try {
    const [line] = await Promise.race([once(createInterface(child.stdout), "line"), closed]);
    const { url } = JSON.parse(line) ?? {};
    if (!url) throw new Error("The tracker did not start. Has `npm run build` run?");
    return await use(async (path, method) => (await fetch(`${url}/coronavirus${path}`, { method })).json());
  } finally {
    child.kill();
    await closed;
  }
}

async function sync(ask) {
  const started = performance.now();
  const { task_id } = await ask("/sync_coronavirus_data/jhu", "POST");
  for (; ; await sleep(10)) {
    const { result, error } = await ask(`/sync_coronavirus_data/jhu/${task_id}`);
    if (error) throw new Error(error);
    if (result) return { ...result, seconds: (performance.now() - started) / 1000 };
  }
}

async function readAll(ask, route) {
  const rows = [];
  for (;;) {
    const page = await ask(`/${route}?limit=1000&skip=${rows.length}`);
    if (page.length === 0) return rows;
    rows.push(...page);
  }
}

const number = (value) => value.toLocaleString("en");

function sums(rows) {
  const sum = (name) => number(rows.reduce((total, row) => total + row[name], 0));
  return `${sum("confirmed")} confirmed, ${sum("deaths")} deaths`;
}

/** The figures are read back through the API, not taken from the sync's own report. */
async function round(ask) {
  const first = await sync(ask);
  const [cities, days] = [await readAll(ask, "get_cities"), await readAll(ask, "get_data")];
  const again = await sync(ask);
  equal(again.changed_cities + again.changed_days, 0);
  deepStrictEqual(await readAll(ask, "get_data"), days);
  const last = days[0]?.date;
  const figures = [
    `${number(cities.length)} cities, ${number(days.length)} daily rows`,
    `sums on ${last}: ${sums(days.filter(({ date }) => date === last))}`,
  ];
  if (options.city) {
    const { city, date = last } = options;
    const id = cities.find(({ province }) => province === city)?.id;
    figures.push(`${city} on ${date}: ${sums(days.filter((day) => day.city_id === id && day.date === date))}`);
  }
  return { figures, first: first.seconds, again: again.seconds };
}

function spread(seconds) {
  const sorted = seconds.toSorted((a, b) => a - b).map((each) => each.toFixed(2));
  return `${sorted[sorted.length >> 1]} s (median of ${sorted.length}; ${sorted[0]} to ${sorted.at(-1)})`;
}

for (const [name, withDatabase] of [
  ["SQLite", withSqlite],
  ...(options.postgres ? [["PostgreSQL", withPostgres]] : []),
]) {
  const rounds = [];
  while (rounds.length < options.rounds) rounds.push(await withDatabase((url) => withTracker(url, round)));
  for (const { figures } of rounds) deepStrictEqual(figures, rounds[0].figures);
  const times = [
    `first sync: ${spread(rounds.map((r) => r.first))}`,
    `second sync: ${spread(rounds.map((r) => r.again))}`,
  ];
  console.log([name, ...rounds[0].figures, ...times].join("\n  "));
}
