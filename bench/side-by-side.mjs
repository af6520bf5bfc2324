// typewell's rate as a multiple of Fastify's, with both under load on one core, so that a difference of a few percent
// shows. With --baseline, the peer is typewell in another built clone, such as that of the last release.
// With --access-log, each writes its request log to /dev/null: one line a request for typewell, and two for Fastify.
//   node bench/side-by-side.mjs [--workloads a,b] [--rounds 5] [--http node] [--access-log] [--baseline FOLDER]
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { here } from "./support/processes.mjs";
import { median, ratio, table } from "./support/report.mjs";
import { measureOnSharedCore } from "./support/shared-core.mjs";
import { workloads } from "./support/workloads.mjs";

const text = { type: "string" };
const { values: options } = parseArgs({
  options: { workloads: text, rounds: text, baseline: text, http: text, "access-log": { type: "boolean" } },
});
const env = { ACCESS_LOG: options["access-log"] ? "1" : "" };
const servers = {
  typewell: { file: here("servers/typewell.mjs"), env: { ...env, HTTP: options.http } },
  peer: {
    file: options.baseline ? resolve(options.baseline, "bench/servers/typewell.mjs") : here("servers/fastify.mjs"),
    env,
  },
};

const rows = [];
for (const key of options.workloads?.split(",") ?? Object.keys(workloads)) {
  const { typewell, peer } = await measureOnSharedCore(servers, workloads[key], options.rounds);
  rows.push([key, ratio(typewell.rates, peer.rates), ...[typewell, peer].map(({ p99s }) => median(p99s).toFixed(1))]);
}
const peerName = options.baseline ? "the baseline" : "Fastify";
const columns = ["workload", "median (range)", "p99 in ms", `p99 of ${peerName}`];
table(`Requests a second as a multiple of ${peerName}'s, on a shared core`, columns, rows);
