import { load, startServer } from "./processes.mjs";
import { rotated } from "./report.mjs";
import { verify } from "./workloads.mjs";

const WARM_UP_SECONDS = 12;
const SECONDS = 8;

/**
 * Puts servers under load on one core at the same time, so that a change in the machine's speed hits all alike.
 * `servers` has each one's `{ file, env, runtime }` by name. Gives each one's `rates` and `p99s`, one a round.
 */
export async function measureOnSharedCore(servers, workload, rounds = 5) {
  const results = Object.fromEntries(Object.keys(servers).map((name) => [name, { rates: [], p99s: [] }]));
  for (let round = 0; round < rounds; round++) {
    const names = rotated(Object.keys(servers), round);
    const running = [];
    for (const name of names) {
      const { file, env, runtime = process.execPath } = servers[name];
      running.push(await startServer([runtime, file], { ...env, ...(workload.isLayered && { LAYERED: "1" }) }));
      await verify(running.at(-1).url, workload);
    }
    const loadAll = (seconds) => Promise.all(running.map(({ url }) => load(url, workload, seconds)));
    await loadAll(WARM_UP_SECONDS);
    for (const [at, { rate, p99 }] of (await loadAll(SECONDS)).entries()) {
      results[names[at]].rates.push(rate);
      results[names[at]].p99s.push(p99);
    }
    for (const server of running) await server.stop();
  }
  return results;
}
