// typewell's rate as a multiple of Fastify's, with both under load on one core, so that a difference of a few percent
// shows. With --baseline, the peer is typewell in another built clone, such as that of the last release.
//   node bench/side-by-side.mjs [--workloads a,b] [--rounds 5] [--baseline FOLDER]
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { here } from "./support/processes.mjs";
import { ratio, table } from "./support/report.mjs";
import { ratesOnSharedCore } from "./support/shared-core.mjs";
import { workloads } from "./support/workloads.mjs";

const text = { type: "string" };
const { values: options } = parseArgs({ options: { workloads: text, rounds: text, baseline: text } });
const servers = {
  typewell: { file: here("servers/typewell.mjs") },
  peer: {
    file: options.baseline ? resolve(options.baseline, "bench/servers/typewell.mjs") : here("servers/fastify.mjs"),
  },
};

const rows = [];
for (const key of options.workloads?.split(",") ?? Object.keys(workloads)) {
  const { typewell, peer } = await ratesOnSharedCore(servers, workloads[key], options.rounds);
  rows.push([key, ratio(typewell, peer)]);
}
const peerName = options.baseline ? "the baseline" : "Fastify";
table(`Requests a second as a multiple of ${peerName}'s, on a shared core`, ["workload", "median (range)"], rows);
