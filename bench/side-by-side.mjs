// typewell's rate as a multiple of Fastify's, with both under load on one core, so that a difference of a few percent
// shows. With --baseline, the peer is typewell in another built clone, such as that of the last release.
// With --access-log, each writes its request log to /dev/null: one line a request for typewell, and two for Fastify.
// With --bun, `app.fetch` and Elysia both run on Bun.
//   node bench/side-by-side.mjs [--workloads a,b] [--rounds 5] [--http node] [--access-log] [--baseline FOLDER] [--bun]
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { here } from "./support/processes.mjs";
import { median, ratio, table } from "./support/report.mjs";
import { measureOnSharedCore } from "./support/shared-core.mjs";
import { workloads } from "./support/workloads.mjs";

const text = { type: "string" };
const flag = { type: "boolean" };
const { values: options } = parseArgs({
  options: { workloads: text, rounds: text, baseline: text, http: text, "access-log": flag, bun: flag },
});
const env = { ACCESS_LOG: options["access-log"] ? "1" : "", DO_NOT_TRACK: "1" };
const runtime = options.bun
  ? here(`node_modules/@oven/bun-linux-${process.arch.replace("arm64", "aarch64")}/bin/bun`)
  : undefined;
const [peerName, peerFile] = options.baseline
  ? ["the baseline", resolve(options.baseline, "bench/servers/typewell.mjs")]
  : options.bun
    ? ["Elysia", here("servers/elysia.mjs")]
    : ["Fastify", here("servers/fastify.mjs")];
const servers = {
  typewell: { file: here("servers/typewell.mjs"), env: { ...env, HTTP: options.http }, runtime },
  peer: { file: peerFile, env, runtime },
};

const rows = [];
for (const key of options.workloads?.split(",") ?? Object.keys(workloads)) {
  const { typewell, peer } = await measureOnSharedCore(servers, workloads[key], options.rounds);
  rows.push([key, ratio(typewell.rates, peer.rates), ...[typewell, peer].map(({ p99s }) => median(p99s).toFixed(1))]);
}
const columns = ["workload", "median (range)", "p99 in ms", `p99 of ${peerName}`];
table(`Requests a second as a multiple of ${peerName}'s, on a shared core`, columns, rows);
