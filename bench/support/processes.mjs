import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { orderText, products } from "./data.mjs";

export const here = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "typewell-bench-"));
export const isInstalled = (command) => !spawnSync(command, ["--version"], { stdio: "ignore" }).error;

const children = new Set();
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(scratch, { recursive: true, force: true });
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

const canPin = availableParallelism() >= 2 && isInstalled("taskset");
export const pinned = (core, command) => (canPin ? ["taskset", "-c", `${core}`, ...command] : command);

/** What the peers in other languages get in place of importing the data. */
export const peerEnv = {
  ...process.env,
  NODE_ENV: "production",
  PYTHONPATH: here("support"),
  PRODUCTS: JSON.stringify(products),
  ORDER: orderText,
};

/** A Python that has FastAPI, or undefined where there is none to be had. */
export function python() {
  const path = here(".venv/bin/python");
  if (!existsSync(path)) spawnSync("python3", ["-m", "venv", here(".venv")]);
  const installed = spawnSync(path, [
    "-m",
    "pip",
    "install",
    "-q",
    "fastapi==0.141.1",
    "pydantic==2.13.4",
    "uvicorn[standard]",
  ]);
  return installed.status === 0 ? path : undefined;
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a server on the first core, and resolves once it accepts connections. */
export async function startServer(command, env = {}, { hasChannel = false } = {}) {
  const port = await freePort();
  const [program, ...args] = pinned(0, command);
  const startedAt = performance.now();
  const child = spawn(program, args, {
    env: { ...peerEnv, ...env, PORT: port },
    stdio: ["ignore", "ignore", "inherit", ...(hasChannel ? ["ipc"] : [])],
  });
  children.add(child);
  for (let isUp = false; !isUp; ) {
    if (child.exitCode !== null || performance.now() - startedAt > 60_000)
      throw new Error(`${command.join(" ")} did not start`);
    const socket = connect(port, "127.0.0.1");
    isUp = await once(socket, "connect").then(
      () => true,
      () => sleep(2, false),
    );
    socket.destroy();
  }
  const status = (field) =>
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1]) / 1024;
  return {
    url: `http://127.0.0.1:${port}`,
    startedAt,
    /** Resident memory in MiB, now and at its highest. */
    memory: () => status("VmRSS"),
    peakMemory: () => status("VmHWM"),
    /** The live heap in MiB, of a server that has a channel and has loaded report-heap.mjs. */
    async heap() {
      child.send("heap");
      return (await once(child, "message"))[0];
    },
    async stop() {
      child.kill("SIGKILL");
      await once(child, "exit");
    },
  };
}

const IN_MS = { us: 0.001, ms: 1, s: 1000 };

/** Runs wrk on the second core. Gives requests a second, and the 99th percentile of latency in milliseconds. */
export async function load(url, { method = "GET", path, headers = {}, body }, seconds) {
  if (!isInstalled("wrk")) throw new Error("The benchmark needs wrk: apt-get install wrk");
  const script = join(scratch, `request-${new URL(url).port}.lua`);
  writeFileSync(script, `wrk.method = "${method}"\n${body ? `wrk.body = [==[${body}]==]` : ""}\n`);
  const headerFlags = Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]);
  const [program, ...args] = pinned(1, [
    "wrk",
    "-t1",
    "-c64",
    `-d${seconds}s`,
    "--latency",
    "-s",
    script,
    ...headerFlags,
    url + path,
  ]);
  const { stdout } = await promisify(execFile)(program, args);
  if (/Non-2xx/.test(stdout)) throw new Error(`${url}${path} failed under load:\n${stdout}`);
  const [, latency, unit] = /99%\s+([\d.]+)(\w+)/.exec(stdout);
  return { rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]), p99: latency * IN_MS[unit] };
}
