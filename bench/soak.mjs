// A million mixed requests on loopback, with bad and abandoned ones among them. It fails if the server's heap, open
// files or temporary files have grown since the warm-up. After `npm run build`: node bench/soak.mjs [--requests N]
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { Agent, request } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { WebSocket } from "ws";
import { App, dependency, HttpError, model, serve, t } from "../dist/index.js";

const CLIENTS = 32;
/** Room for code that V8 compiles late. Over a million requests, it is two bytes for each. */
const HEAP_SLACK = 2 * 1024 * 1024;

async function runServer() {
  const app = new App({ limits: { bodySize: 64 * 1024, multipartMemory: 1024, bodyTimeout: 5 } });
  let openDependencies = 0;
  const resource = dependency(async function* () {
    openDependencies++;
    try {
      yield;
    } finally {
      openDependencies--;
    }
  });
  class Item extends model({ name: t.string(), price: t.number({ gt: 0 }) }) {}
  app.use((_, next) => next());
  app.get("/items/{id}", { params: { id: t.int(), q: t.string().optional() } }, (args) => args);
  app.post("/items", { params: { item: Item, resource }, response: Item }, ({ item }) => item);
  app.post("/files", { params: { file: t.file(), resource } }, ({ file }) => file.size);
  app.get("/task", (_, { background }) => background(() => sleep(1)));
  app.get("/refuse", { params: { resource } }, () => Promise.reject(new HttpError(403)));
  app.get("/bug", () => Promise.reject(new Error("On purpose")));
  app.get("/wait", { params: { resource } }, (_, { signal }) => sleep(60_000, null, { signal }));
  app.get("/lines", { params: { resource } }, function* () {
    yield* [1, 2, 3];
  });
  app.get("/events", { params: { resource }, format: "sse" }, async function* (_, { signal }) {
    for (;;) yield await sleep(1, "tick", { signal });
  });
  app.websocket("/ws", { params: { resource } }, async (_, socket) => {
    for await (const message of socket) await socket.send(message);
  });
  const { port } = await serve(app, { port: 0 });
  process.on("disconnect", () => process.exit());
  process.on("message", async () => {
    for (let pass = 0; pass < 3; pass++) await sleep(50).then(() => globalThis.gc());
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    const counts = {
      "open files": readdirSync("/dev/fd").length,
      "temporary files": readdirSync(tmpdir(), { recursive: true }).length,
      "open dependencies": openDependencies,
      timers: process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length,
    };
    process.send({ heap: heapUsed, buffers: arrayBuffers, rss, counts });
  });
  process.send(port);
}

/** Each kind of request, with its share of a hundred. Each rejects if it does not get the response that it should. */
function mixFor(port, agent) {
  const host = "127.0.0.1";
  const ask = (status, path, body, type = "application/json") =>
    new Promise((resolve, reject) => {
      const options = { host, port, agent, path, method: body ? "POST" : "GET", headers: { "content-type": type } };
      const sending = request(options, (response) => {
        if (response.statusCode !== status) reject(new Error(`${path} gave ${response.statusCode}, not ${status}.`));
        response.on("end", resolve).on("error", reject).resume();
      });
      sending.on("error", reject).end(body);
    });
  /** Sends bytes. It leaves once `expected` has come, or soon after sending if nothing is expected. */
  const raw = (text, expected) =>
    new Promise((resolve, reject) => {
      const socket = connect(port, host).on("error", reject);
      // A reset leaves no port waiting, of which a long run would use up all.
      const leave = () => resolve(socket.resetAndDestroy());
      let response = "";
      socket.write(text, () => expected || setTimeout(leave, 5));
      socket.on("data", (chunk) => {
        response += chunk;
        if (expected && response.includes(expected)) leave();
      });
      socket.on("end", () => reject(new Error(`${text.slice(0, 30)} gave ${response.slice(0, 30)}`)));
    });
  async function chat(leave) {
    const socket = new WebSocket(`ws://${host}:${port}/ws`);
    await once(socket, "open");
    socket.send("hello");
    await once(socket, "message");
    socket[leave]();
    await once(socket, "close");
  }
  const head = (line, ...headers) => `${[`${line} HTTP/1.1`, "Host: soak", ...headers].join("\r\n")}\r\n\r\n`;
  const MULTIPART = "multipart/form-data; boundary=b";
  const part = `--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${"x".repeat(8000)}`;
  const post = (path, type, length) => head(`POST ${path}`, `Content-Type: ${type}`, `Content-Length: ${length}`);
  return [
    [33, (n) => ask(200, `/items/${n}?q=${n}`)],
    [25, (n) => ask(200, "/items", `{"name":"${n}","price":1,"key${n}":0}`)],
    [4, () => ask(200, "/task")],
    [4, () => ask(200, "/lines")],
    [2, () => ask(200, "/files", `${part}\r\n--b--\r\n`, MULTIPART)],
    [1, () => chat("close")],
    // Bad ones
    [5, (n) => ask(404, `/nowhere/${n}`)],
    [5, (n) => ask(422, `/items/x${n}`)],
    [4, () => ask(422, "/items", '{"price":0}')],
    [3, () => ask(422, "/items", '{"name":')],
    [2, () => ask(403, "/refuse")],
    [1, () => ask(500, "/bug")],
    [1, () => ask(400, "/files", part, MULTIPART)],
    [1, () => raw(post("/items", "application/json", 1e9), " 413 ")],
    [1, () => raw(head("GET /", `X-Big: ${"x".repeat(66_000)}`), " 431 ")],
    [1, () => raw("not http\r\n\r\n", " 400 ")],
    // Abandoned ones
    [1, () => raw("GET /items/1 HTTP/1.1\r\nHo")],
    [1, () => raw(`${post("/items", "application/json", 99)}{`)],
    [1, () => raw(post("/files", MULTIPART, 99_000) + part)],
    [1, () => raw(head("GET /wait"))],
    [1, () => raw(head("GET /wait") + head("GET /events"))],
    [1, () => raw(head("GET /events"), "tick")],
    [1, () => chat("terminate")],
  ].flatMap(([share, send]) => Array(share).fill(send));
}

async function send(port, from, count) {
  const agent = new Agent({ keepAlive: true });
  const mix = mixFor(port, agent);
  let next = from;
  async function client() {
    // A stride that shares no factor with 100 spreads each kind among the others.
    while (next < from + count) await mix[(next * 37) % mix.length](next++);
  }
  await Promise.all(Array.from({ length: CLIENTS }, client)).finally(() => agent.destroy());
}

async function measure(server) {
  // The server keeps a refused connection for two seconds.
  await sleep(3000);
  server.send("measure");
  return (await once(server, "message"))[0];
}

function report(before, after) {
  const MiB = (bytes) => `${(bytes / 1024 / 1024).toFixed(2)} MiB`;
  const row = (name, ...cells) => console.log(name.padEnd(20) + cells.map((cell) => `${cell}`.padStart(16)).join(""));
  row("", "after warm-up", "at the end");
  for (const name of ["heap", "buffers", "rss"]) row(name, MiB(before[name]), MiB(after[name]));
  for (const name of Object.keys(before.counts)) row(name, before.counts[name], after.counts[name]);
  const grown = [
    ...["heap", "buffers"].filter((name) => after[name] > before[name] + HEAP_SLACK),
    ...Object.keys(before.counts).filter((name) => after.counts[name] > before.counts[name]),
  ];
  console.log(grown.length > 0 ? `Grown: ${grown.join(", ")}` : "Nothing has grown.");
  return grown.length === 0;
}

async function runSoak() {
  const { values } = parseArgs({ options: { requests: { type: "string", default: "1000000" } } });
  const requests = Number(values.requests);
  if (!Number.isInteger(requests) || requests < 100) throw new Error("--requests takes a whole number, 100 or more.");
  const warmUp = Math.min(requests, 50_000);
  const folder = mkdtempSync(join(tmpdir(), "soak-"));
  const server = fork(fileURLToPath(import.meta.url), ["server"], {
    execArgv: ["--expose-gc"],
    env: { ...process.env, TMPDIR: folder },
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const ended = once(server, "exit");
  // A server that hangs is killed, which fails the requests that wait for it.
  setTimeout(() => server.kill("SIGKILL"), 60_000 + requests * 3).unref();
  try {
    const [port] = await once(server, "message");
    await send(port, 0, warmUp);
    const before = await measure(server);
    const began = performance.now();
    await send(port, warmUp, requests);
    const seconds = ((performance.now() - began) / 1000).toFixed(0);
    console.log(`${requests} requests in ${seconds} s from ${CLIENTS} clients, after ${warmUp} to warm up`);
    if (!report(before, await measure(server))) process.exitCode = 1;
  } finally {
    server.kill();
    const [status] = await ended;
    if (status !== 0) {
      console.log(`The server did not shut down cleanly: status ${status}.`);
      process.exitCode = 1;
    }
    rmSync(folder, { recursive: true, force: true });
  }
}

await (process.argv[2] === "server" ? runServer() : runSoak());
