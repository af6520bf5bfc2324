// For a long run: DIFFERENTIAL_CASES=1000000 DIFFERENTIAL_SEED=1 npx vitest run --project unit differential
// A case's seed is the first seed plus its number, so DIFFERENTIAL_CASES=1 repeats one that failed.
import { Duplex } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { App, reply } from "typewell";
import { expect, test } from "vitest";
import { Dispatcher } from "../../../src/server/dispatcher.js";
import { fastServerBefore } from "../../../src/server/fast/create-server.js";
import { FastIncoming } from "../../../src/server/fast/incoming.js";
import { httpServerFor } from "../../../src/server/node-http/create-server.js";
import { memoryLog } from "../../support/transports.js";
import { dial, head, start } from "../support.js";
import { cut, HEADER_SIZE, packetsFor, randomFrom, validRequests } from "./generate.js";

const CASES = Number(process.env.DIFFERENTIAL_CASES ?? 5000);
const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const AT_ONCE = 100;

/** An app that notes all that it sees of each request, in the list that `listOf` gives for the client's port. */
function recordingApp(listOf) {
  const app = new App({ log: memoryLog(), limits: { headerSize: HEADER_SIZE } });
  const counts = { fast: 0, node: 0 };
  app.use(async ({ incoming, request, path }) => {
    const { method, target, client } = incoming;
    const lines = [...incoming.headerLines()];
    const values = lines.map((name, at) => (at % 2 ? "" : incoming.header(name.toLowerCase())));
    const seen = { method, target, path, lines, values, body: undefined };
    listOf(client.port).push(seen);
    counts[incoming instanceof FastIncoming ? "fast" : "node"]++;
    if (path === "/skip") return reply.text("skipped");
    seen.body = "cut short";
    seen.body = Buffer.from(await request.bytes()).toString("latin1");
    if (path === "/later") await nextTurn();
    if (path === "/stream") return reply.stream(["one", "", "two"]);
    if (path === "/bytes") return reply.stream(Uint8Array.of(0, 255), { headers: { "x-name": "café" } });
    if (path === "/empty") return new Response(null, { status: 204 });
    return reply.text(seen.body, { headers: path === "/close" ? { connection: "close" } : {} });
  });
  return { app, counts };
}

/** The server's end of a connection in memory, where nothing depends on the time that a packet takes. */
class TestSocket extends Duplex {
  remoteAddress = "127.0.0.1";
  sent = "";
  requests = [];
  constructor(readonly remotePort) {
    super({ decodeStrings: false });
  }
  _read() {}
  _write(chunk, _, done) {
    this.sent += chunk.toString("latin1");
    done();
  }
  setTimeout() {}
  destroySoon() {
    this.end(() => this.destroy());
  }
}

async function inMemory(http) {
  const sockets = [];
  const { app, counts } = recordingApp((port) => sockets[port].requests);
  const dispatcher = new Dispatcher(app.runtime, { accessLog: false });
  const fallback = await httpServerFor(dispatcher, {});
  const server = http === "node" ? fallback : fastServerBefore(fallback, dispatcher);
  await app.runtime.lifespan.start();
  function connect(port) {
    sockets[port] = new TestSocket(port);
    server.emit("connection", sockets[port]);
    return sockets[port];
  }
  return { app, counts, connect };
}

/** Long enough for each request of a packet to take its turn. */
async function settle() {
  for (let turn = 0; turn < 8; turn++) await nextTurn();
}

/**
 * Leaves out what means the same to a client. `connection: close` is counted instead, since its place and its case depend
 * on who decided to close. Newer versions of Node join chunks that are ready at once.
 */
const comparable = (sent) =>
  sent.replace(/^(Date: .*|connection: close)\r\n/gim, "").replaceAll("3\r\none\r\n3\r\ntwo", "6\r\nonetwo");

/** Whether requests behind one whose response closes the connection still run is a matter of timing. */
function upToClose(requests) {
  const last = requests.findIndex(({ path }) => path === "/close");
  return last < 0 ? requests : requests.slice(0, last + 1);
}

const outcomeOf = ({ sent, requests, writableEnded, destroyed }) =>
  JSON.stringify({
    sent: comparable(sent),
    closes: sent.match(/^connection: close\r$/gim)?.length,
    requests: upToClose(requests),
    isClosed: writableEnded || destroyed,
  });

test("both transports give the app the same requests, and the client the same responses and closes", async () => {
  const servers = [await inMemory("auto"), await inMemory("node")];
  const differences = [];
  for (let first = 0; first < CASES && differences.length < 8; first += AT_ONCE) {
    const cases = Array.from({ length: Math.min(AT_ONCE, CASES - first) }, (_, at) => {
      const seed = SEED + first + at;
      // After the packets, the client closes its side.
      return { seed, packets: [...packetsFor(seed), null], sockets: servers.map(({ connect }) => connect(at)) };
    });
    for (let step = 0, active = cases; active.length > 0; step++) {
      for (const { packets, sockets } of active)
        for (const socket of sockets) socket.push(packets[step] && Buffer.from(packets[step], "latin1"));
      await settle();
      active = active.filter(({ seed, packets, sockets }) => {
        const [fast, node] = sockets.map(outcomeOf);
        if (fast !== node) differences.push({ seed, packets: JSON.stringify(packets.slice(0, step + 1)), fast, node });
        return fast === node && step + 1 < packets.length && sockets[0].writable;
      });
    }
    for (const { sockets } of cases) for (const socket of sockets) socket.destroy();
    await settle();
  }
  expect(differences).toEqual([]);
  expect(servers.flatMap(({ app }) => app.log.errors())).toEqual([]);
  // The comparison means nothing unless both ways are taken.
  const { fast, node } = servers[0].counts;
  expect([fast > CASES / 2, node > CASES / 10, servers[1].counts.fast]).toEqual([true, true, 0]);
}, 3_600_000);

test("on real sockets, no byte is lost or reordered when a connection is handed over", async () => {
  async function exchanges(http) {
    const server = await start(recordingApp(() => []).app, { http });
    const run = async (_, at) => {
      const random = randomFrom(SEED + at);
      // Chunks that are skipped close the connection, or not, as they happen to arrive.
      const text =
        validRequests(random, 12).join("").replaceAll(" /skip", " /read") + head("GET /read", "Connection: close");
      const { socket, ended } = await dial(server, "", { noDelay: true });
      for (const packet of cut(text, random)) await nextTurn(socket.write(packet, "latin1"));
      return comparable(await ended);
    };
    return Promise.all(Array.from({ length: 100 }, run));
  }
  const expected = await exchanges("node");
  expect(expected.join("").match(/HTTP\/1.1 20\d/g)).toHaveLength(1300);
  expect(await exchanges("auto")).toEqual(expected);
});
