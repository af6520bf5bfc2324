// How the costs grow: with routes, with a body's size, with the depth of sets, at start-up, and in the type checker.
//   node bench/scaling.mjs [routes] [body] [sets] [start] [types]
import { equal } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { orderText } from "./support/data.mjs";
import { here, load, scratch, startServer } from "./support/processes.mjs";
import { median, ratio, rotated, table } from "./support/report.mjs";

const withRoutes = (FRAMEWORK, ROUTES) =>
  startServer([process.execPath, here("servers/many-routes.mjs")], { FRAMEWORK, ROUTES });

/** Measures each variant once a round, and gives a list of figures for each. */
async function interleave(variants, rounds, measure) {
  const figures = new Map(variants.map((variant) => [variant, []]));
  for (let round = 0; round < rounds; round++) {
    for (const variant of rotated(variants, round)) figures.get(variant).push(await measure(variant));
  }
  return [...figures.values()];
}

const row = (name, ours, theirs, digits = 0) => [
  name,
  median(ours).toFixed(digits),
  median(theirs).toFixed(digits),
  ratio(ours, theirs),
];
const column = (figures, key) => figures.map((figure) => figure[key]);

async function routes() {
  const [many, few] = await interleave([1000, 10], 9, async (count) => {
    const server = await withRoutes("typewell", count);
    const request = { path: `/area${(count - 1) % 25}/things${count - 1}/1` };
    await load(server.url, request, 1);
    return (await load(server.url, request, 2).finally(server.stop)).rate;
  });
  return [row("requests a second: the last of 1,000 routes; of 10", many, few)];
}

async function body() {
  const order = JSON.parse(orderText);
  const [large, small] = await interleave([5000, 500], 5, async (copies) => {
    const server = await startServer([process.execPath, here("servers/typewell.mjs")]);
    const post = async (body) => {
      const started = performance.now();
      const response = await fetch(`${server.url}/orders`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      });
      await response.arrayBuffer();
      equal(response.status, 200);
      return performance.now() - started;
    };
    const content = Buffer.from(JSON.stringify({ ...order, lines: Array(copies).fill(order.lines).flat() }));
    await post(orderText);
    const before = server.memory();
    await post(content);
    const memory = server.peakMemory() - before;
    const times = [];
    for (let count = 0; count < 25; count++) times.push(await post(content));
    await server.stop();
    return { memory, time: median(times.slice(10)) };
  });
  return [
    row("ms: an order of 4.6 MB; of 0.46 MB", column(large, "time"), column(small, "time"), 1),
    row("MiB of memory gained: the same", column(large, "memory"), column(small, "memory"), 1),
  ];
}

/** The same number of nodes, in chains of two depths. Each set has two items, so that it must compare them. */
async function sets() {
  const { t } = await import("../dist/models/index.js");
  const Tree = t.object({ id: t.int(), children: t.set(t.lazy(() => Tree)) });
  const Forest = t.array(Tree);
  let id = 0;
  const node = (children) => ({ id: id++, children });
  const chain = (depth) => node(depth === 0 ? [] : [chain(depth - 1), node([])]);
  const timed = (job) => {
    const started = performance.now();
    return [job(), performance.now() - started];
  };
  const [deep, shallow] = await interleave([90, 9], 9, (depth) => {
    const input = Array.from({ length: Math.round(20_000 / (2 * depth + 1)) }, () => chain(depth));
    const [value, parse] = timed(() => Forest.parse(input));
    const [json, write] = timed(() => Forest.dumpJson(value));
    equal(json, JSON.stringify(input));
    return { parse, write };
  });
  return [
    row("ms to validate 20,000 nodes in sets: 90 deep; 9 deep", column(deep, "parse"), column(shallow, "parse"), 1),
    row("ms to write them: the same", column(deep, "write"), column(shallow, "write"), 1),
  ];
}

async function start() {
  const rows = [];
  for (const count of [1, 200]) {
    const [ours, theirs] = await interleave(["typewell", "fastify"], 7, async (framework) => {
      const server = await withRoutes(framework, count);
      equal(await (await fetch(`${server.url}/area0/things0/1`)).text(), '{"id":1}');
      const time = performance.now() - server.startedAt;
      await sleep(500);
      const memory = server.memory();
      await server.stop();
      return { time, memory };
    });
    rows.push(
      row(
        `ms from start to first response, ${count} route(s): typewell; Fastify`,
        column(ours, "time"),
        column(theirs, "time"),
      ),
    );
    rows.push(row("MiB when idle: the same", column(ours, "memory"), column(theirs, "memory")));
  }
  return rows;
}

function types() {
  const [many, few] = [1000, 100].map((count) => {
    const route = (_, n) => `
      class Thing${n} extends model({ id: t.int(), name${n}: t.string(), tags: t.array(t.string()).default([]) }) {}
      app.put("/things${n}/{id}", { params: { id: t.int(), q${n}: t.string().optional(), thing: Thing${n} }, response: Thing${n} }, ({ id, thing }) => ({ ...thing, id }));`;
    const file = join(scratch, "routes.mts");
    writeFileSync(
      file,
      `import { App, model, t } from ${JSON.stringify(here("../dist/index.js"))};\nconst app = new App();${Array.from({ length: count }, route).join("")}`,
    );
    const flags = [
      "--ignoreConfig",
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "--singleThreaded",
      "--extendedDiagnostics",
    ];
    const report = execFileSync(here("../node_modules/.bin/tsc"), [...flags, file], { encoding: "utf8" });
    return [Number(/Instantiations:\s+(\d+)/.exec(report)[1])];
  });
  return [row("type instantiations: 1,000 routes; 100", many, few)];
}

const measures = { routes, body, sets, start, types };
const rows = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(measures))
  rows.push(...(await measures[name]()));
table("How costs grow", ["measure", "first", "second", "ratio: median (range)"], rows);
