// Requests a second, latency and memory beside the peers.
//   node bench/http.mjs [--servers a,b] [--workloads a,b] [--rounds 5] [--seconds 2] [--chart FILE]
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { chart } from "./support/chart.mjs";
import { here, load, python, scratch, startServer } from "./support/processes.mjs";
import { median, ratio, rotated, table } from "./support/report.mjs";
import { verify, workloads } from "./support/workloads.mjs";

const text = { type: "string" };
const { values: options } = parseArgs({
  options: { servers: text, workloads: text, rounds: text, seconds: text, chart: text },
});
const { rounds = 5, seconds = 2 } = options;

const node = (file) => () => [process.execPath, here(`servers/${file}.mjs`)];
const COMMANDS = {
  typewell: node("typewell"),
  fastify: node("fastify"),
  hono: node("hono"),
  elysia: node("elysia"),
  "node:http": node("node"),
  fastapi() {
    const path = python();
    return path && [path, here("servers/fastapi_app.py")];
  },
  go() {
    const binary = join(scratch, "go-server");
    return spawnSync("go", ["build", "-o", binary, here("servers/main.go")]).status === 0 ? [binary] : undefined;
  },
};

/** Seconds of load before the measurement. These two have no JIT to warm. */
const WARM_UP = { fastapi: 1, go: 1 };

const commands = new Map();
for (const name of new Set(["typewell", "fastify", ...(options.servers?.split(",") ?? Object.keys(COMMANDS))])) {
  const command = COMMANDS[name]();
  if (command) commands.set(name, command);
  else console.log(`${name} is left out: its language is not installed`);
}
const names = [...commands.keys()];
const chosen = options.workloads?.split(",") ?? Object.keys(workloads);
const results = {};

for (const key of chosen) {
  const workload = workloads[key];
  results[key] = Object.fromEntries(names.map((name) => [name, { rates: [], p99s: [], memories: [] }]));
  for (let round = 0; round < rounds; round++) {
    for (const name of rotated(names, round)) {
      // A new process each round: two runs of one program can differ by a tenth for as long as they live.
      const server = await startServer(commands.get(name), workload.isLayered ? { LAYERED: "1" } : {});
      await verify(server.url, name === "node:http" ? { ...workload, refused: [] } : workload);
      await load(server.url, workload, WARM_UP[name] ?? workload.warmUp ?? 2);
      const { rate, p99 } = await load(server.url, workload, seconds);
      results[key][name].rates.push(rate);
      results[key][name].p99s.push(p99);
      results[key][name].memories.push(server.memory());
      await server.stop();
    }
  }
  console.error(
    `${key}: typewell is at ${ratio(results[key].typewell.rates, results[key].fastify.rates)} of Fastify's rate`,
  );
}

const report = (title, cell) =>
  table(
    title,
    ["server", ...chosen],
    names.map((name) => [name, ...chosen.map((key) => cell(results[key][name], results[key]))]),
  );

console.log(
  `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}, ${rounds} rounds of ${seconds} s`,
);
report("Requests a second as a multiple of Fastify's: median (range)", ({ rates }, all) =>
  ratio(rates, all.fastify.rates),
);
report("Thousands of requests a second", ({ rates }) => (median(rates) / 1000).toFixed(1));
report("p99 latency in ms", ({ p99s }) => median(p99s).toFixed(1));
report("Resident memory under load in MiB", ({ memories }) => median(memories).toFixed(0));
if (options.chart) writeFileSync(options.chart, chart(results));
