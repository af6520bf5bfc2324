import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const COMMAND = join(ROOT, "dist/cli/main.js");

/** The Node that runs the command, so that the tests can be run against another version. */
const NODE = process.env.TEST_NODE ?? process.execPath;
const UNSET = { PORT: undefined, WEB_CONCURRENCY: undefined, FORWARDED_ALLOW_IPS: undefined, FORCE_COLOR: undefined };

/** Runs a program until the test ends. `until(pattern, count)` waits for its output to match so many times. */
export function launch(program, args, { cwd, env = {} } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...UNSET, ...env }, detached: true });
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (chunk) => {
      seen[name] += chunk;
      child.emit("output");
    });
  }
  let isOver = false;
  const ended = once(child, "close").then(([status, signal]) => {
    isOver = true;
    child.emit("output");
    return { status: status ?? signal, ...seen };
  });
  /** Signals it and all that it has started, as a terminal does. */
  const signalGroup = (signal) => process.kill(-child.pid, signal);
  onTestFinished(async () => {
    if (!isOver) signalGroup("SIGKILL");
    await ended;
  });
  async function until(pattern, count = 1) {
    for (;;) {
      const matches = [...(seen.stdout + seen.stderr).matchAll(new RegExp(pattern, "g"))];
      if (matches.length >= count) return matches[count - 1];
      if (isOver) throw new Error(`It ended before it printed ${pattern}:\n${seen.stdout}${seen.stderr}`);
      await once(child, "output");
    }
  }
  return {
    seen,
    ended,
    until,
    signalGroup,
    pid: child.pid,
    logs: () =>
      seen.stdout
        .split("\n")
        .filter((line) => line.startsWith("{"))
        .map((line) => JSON.parse(line)),
    signal: (signal) => child.kill(signal),
    stop: (signal = "SIGTERM") => child.kill(signal) && ended,
  };
}

/** A user's project in a temporary folder, with typewell installed. */
export function project(files) {
  const folder = mkdtempSync(join(tmpdir(), "typewell-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  function write(name, content) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  for (const [name, content] of Object.entries({ "package.json": '{"type":"module"}', ...files })) write(name, content);
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/typewell"));
  const node = (args, env) => launch(NODE, args, { cwd: folder, env });
  const typewell = (line, env) => node([COMMAND, ...line.split(" ").filter(Boolean)], env);
  /** Runs a line of the shell, in which `"$@"` is the command with these arguments. */
  const shell = (script, line) =>
    launch("sh", ["-c", script, "sh", NODE, COMMAND, ...line.split(" ").filter(Boolean)], { cwd: folder });
  /** Runs the command on a free port, and waits until it listens. */
  async function serve(line, env) {
    const transport = process.env.TEST_HTTP ? `--http ${process.env.TEST_HTTP}` : "";
    const server = typewell(`${line} ${/--port|--uds/.test(line) ? "" : "--port 0"} ${transport}`, env);
    const [, url] = await server.until(/Serving at ([^\s,"]+)/);
    return { ...server, url, port: Number(url.split(":").at(-1)) };
  }
  return { folder, write, node, typewell, shell, serve };
}

/** The source of an app with these lines in it. */
export const appWith = (lines) => `import { App } from "typewell";\nexport const app = new App();\n${lines}\n`;

/** One request, on a connection of its own unless the options have an `agent`. */
export function get(url, options = {}) {
  return new Promise((resolve, reject) => {
    const send = url.startsWith("https") ? httpsRequest : httpRequest;
    const request = send(url, { agent: false, ...options }, (response) => {
      const { statusCode: status, headers } = response;
      text(response).then((body) => resolve({ status, headers, body }), reject);
    });
    request.on("error", reject).end(options.body);
  });
}

export const json = async (url, options) => JSON.parse((await get(url, options)).body);

/** Expects what `read` gives, as soon as it does. */
export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 25 });

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
