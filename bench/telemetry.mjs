// What tracing costs: typewell with `instrument` and Fastify with @fastify/otel, each beside itself without.
//   node bench/telemetry.mjs [--workloads hello,app] [--rounds 5]
import { parseArgs } from "node:util";
import { here } from "./support/processes.mjs";
import { ratio, table } from "./support/report.mjs";
import { measureOnSharedCore } from "./support/shared-core.mjs";
import { workloads } from "./support/workloads.mjs";

const { values: options } = parseArgs({
  options: { workloads: { type: "string", default: "hello,app" }, rounds: { type: "string" } },
});
const [typewell, fastify] = ["typewell", "fastify"].map((name) => ({ file: here(`servers/${name}.mjs`) }));
const env = { TRACED: "1" };
const servers = { typewell, fastify, instrument: { ...typewell, env }, otel: { ...fastify, env } };

const rows = [];
for (const key of options.workloads.split(",")) {
  const { instrument, typewell, otel, fastify } = await measureOnSharedCore(servers, workloads[key], options.rounds);
  rows.push([
    key,
    ratio(instrument.rates, typewell.rates),
    ratio(otel.rates, fastify.rates),
    ratio(instrument.rates, otel.rates),
  ]);
}
table(
  "Requests a second on a shared core, with every request traced",
  ["workload", "instrument ÷ plain typewell", "@fastify/otel ÷ plain Fastify", "instrument ÷ @fastify/otel"],
  rows,
);
