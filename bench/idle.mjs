// The memory of idle connections on each transport. Each has made one request, as a browser's has.
//   node bench/idle.mjs [--connections 10000] [--rounds 3]
import { once } from "node:events";
import { connect } from "node:net";
import { parseArgs } from "node:util";
import { here, startServer } from "./support/processes.mjs";
import { median, table } from "./support/report.mjs";
import { BROWSER_HEADERS } from "./support/workloads.mjs";

const { values: options } = parseArgs({
  options: { connections: { type: "string", default: "10000" }, rounds: { type: "string", default: "3" } },
});
const count = Number(options.connections);
const lines = Object.entries(BROWSER_HEADERS).map(([name, value]) => `${name}: ${value}\r\n`);

async function openIdle(url) {
  const socket = connect(new URL(url).port, "127.0.0.1");
  socket.write(`GET / HTTP/1.1\r\nHost: localhost\r\n${lines.join("")}\r\n`);
  await once(socket, "data");
  return socket;
}

/** The MiB that the connections add to the server's resident memory, and to what it holds after a collection. */
async function measure(http) {
  const flags = ["--expose-gc", "--import", here("support/report-heap.mjs")];
  const server = await startServer(
    [process.execPath, ...flags, here("servers/typewell.mjs")],
    { HTTP: http },
    { hasChannel: true },
  );
  const sizes = async () => ({ heap: await server.heap(), resident: server.memory() });
  const sockets = [await openIdle(server.url)];
  const before = await sizes();
  while (sockets.length <= count) sockets.push(await openIdle(server.url));
  const after = await sizes();
  if (sockets.some(({ readableEnded }) => readableEnded)) throw new Error("A connection closed before the end.");
  for (const socket of sockets) socket.destroy();
  await server.stop();
  return { resident: after.resident - before.resident, heap: after.heap - before.heap };
}

const rows = [];
for (const http of ["auto", "node"]) {
  const rounds = [];
  while (rounds.length < options.rounds) rounds.push(await measure(http));
  rows.push([`--http ${http}`, ...["resident", "heap"].map((key) => median(rounds.map((it) => it[key])).toFixed(1))]);
}
table(`MiB for ${count} idle connections`, ["transport", "resident", "heap"], rows);
