// typewell's rate as a multiple of Fastify's, with both under load on one core at the same time. Each gets half of that
// core, so a change in the machine's speed hits both alike, and a difference of a few percent shows.
//   node bench/side-by-side.mjs [--workloads a,b] [--rounds 5]
import { parseArgs } from "node:util";
import { here, load, startServer } from "./support/processes.mjs";
import { ratio, rotated, table } from "./support/report.mjs";
import { verify, workloads } from "./support/workloads.mjs";

const text = { type: "string" };
const { values: options } = parseArgs({ options: { workloads: text, rounds: text } });
const WARM_UP_SECONDS = 12;
const SECONDS = 8;

async function compare(workload) {
  const rates = { typewell: [], fastify: [] };
  for (let round = 0; round < (options.rounds ?? 5); round++) {
    const names = rotated(Object.keys(rates), round);
    const servers = [];
    for (const name of names) {
      const command = [process.execPath, here(`servers/${name}.mjs`)];
      servers.push(await startServer(command, workload.isLayered ? { LAYERED: "1" } : {}));
      await verify(servers.at(-1).url, workload);
    }
    const loadBoth = (seconds) => Promise.all(servers.map(({ url }) => load(url, workload, seconds)));
    await loadBoth(WARM_UP_SECONDS);
    for (const [at, { rate }] of (await loadBoth(SECONDS)).entries()) rates[names[at]].push(rate);
    for (const server of servers) await server.stop();
  }
  return ratio(rates.typewell, rates.fastify);
}

const rows = [];
for (const key of options.workloads?.split(",") ?? Object.keys(workloads))
  rows.push([key, await compare(workloads[key])]);
table("Requests a second as a multiple of Fastify's, on a shared core", ["workload", "median (range)"], rows);
