// Every command with every flag. TYPEWELL_COMMAND is the file that the package names as its `bin`.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { WebSocket } from "ws";

const COMMAND = process.env.TYPEWELL_COMMAND ?? assert.fail("TYPEWELL_COMMAND is not set.");
const scratch = mkdtempSync(join(tmpdir(), "typewell-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
const FACTORY = "command/app.ts:makeApp --factory --env-file files/shop.env";

/** Runs a command line, in which `TMP` stands for the scratch folder. */
function typewell(line: string, env = {}) {
  const args = line.split(" ").map((word) => word.replace(/^TMP/, scratch));
  const cwd = fileURLToPath(new URL(".", import.meta.url));
  const child = spawn(process.execPath, [COMMAND, ...args], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  process.on("exit", () => child.kill());
  const closed = once(child, "close");
  let output = "";
  child.stdout.on("data", (chunk) => {
    output += chunk;
  });
  async function until(pattern: RegExp, count = 1): Promise<string> {
    for (const deadline = Date.now() + 60_000; ; await sleep(20)) {
      const match = [...output.matchAll(new RegExp(pattern, "g"))][count - 1];
      if (match) return match[0];
      assert.ok(
        child.exitCode === null && Date.now() < deadline,
        `typewell ${line} did not print ${pattern}:\n${output}`,
      );
    }
  }
  async function ended(): Promise<string> {
    assert.deepEqual(await closed, [0, null], `typewell ${line}:\n${output}`);
    return output;
  }
  function stop(): Promise<string> {
    child.kill();
    return ended();
  }
  return { until, ended, stop, url: () => until(/https?:\/\/127\.0\.0\.1:\d+/) };
}

async function get(url: string, options: https.RequestOptions = {}): Promise<http.IncomingMessage> {
  const [response] = await once(
    (url.startsWith("https") ? https : http).get(url, { agent: false, ...options }),
    "response",
  );
  return response;
}
const about = async (url: string, options?: https.RequestOptions) =>
  (await json(await get(`${url}/about`, options))) as Record<string, string>;
const headers = { "x-forwarded-for": "192.0.2.1" };

process.setMaxListeners(0);
for (const flag of ["--version", "-v"]) assert.match(await typewell(flag).ended(), /^\d+\.\d+\.\d+/);
for (const flag of ["--help", "-h", "help"]) assert.match(await typewell(flag).ended(), /openapi/);
assert.match(await typewell("run --help").ended(), /--port/);
assert.match(await typewell(`routes ${FACTORY}`).ended(), /GET +\/about/);
assert.equal(JSON.parse(await typewell(`openapi ${FACTORY}`).ended()).info.title, "hello");

{
  const server = typewell(
    `run ${FACTORY} --host 127.0.0.1 --port 0 --root-path /api --proxy-headers --forwarded-allow-ips 127.0.0.1 --timeout-keep-alive 42 --ws-max-size 8 --ws-ping-interval 1 --access-log --log-level info --no-reload`,
  );
  const url = await server.url();
  assert.deepEqual(await about(url, { headers }), { greeting: "hello", client: "192.0.2.1", rootPath: "/api" });
  const kept = await get(`${url}/about`, { headers: { connection: "keep-alive" } });
  assert.equal(kept.resume().headers["keep-alive"], "timeout=42");
  const socket = new WebSocket(`${url.replace("http", "ws")}/socket`);
  await once(socket, "ping");
  socket.send("more than eight bytes");
  assert.equal((await once(socket, "close"))[0], 1009);
  assert.match(await server.stop(), /\/about/);
}

{
  const subject = "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1";
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem ${subject}`;
  execFileSync("openssl", request.split(" "), { cwd: scratch, stdio: "pipe" });
  const server = typewell(
    "run command/app.ts --port 0 --workers 2 --ssl-keyfile TMP/key.pem --ssl-certfile TMP/cert.pem --no-proxy-headers --no-access-log --no-factory",
  );
  const url = await server.url();
  assert.match(url, /^https/);
  assert.equal((await about(url, { headers, ca: readFileSync(join(scratch, "cert.pem")) })).client, "127.0.0.1");
  assert.doesNotMatch(await server.stop(), /\/about/);
}

{
  const server = typewell(
    "run command/app.ts:app --uds TMP/app.sock --limit-concurrency 1 --timeout-graceful-shutdown 1",
  );
  await server.until(/app\.sock/);
  const options = { socketPath: join(scratch, "app.sock") };
  const endless = (await get("http://localhost/endless", options)).on("error", () => {});
  assert.equal(endless.statusCode, 200);
  assert.equal((await get("http://localhost/about", options)).resume().statusCode, 503);
  endless.destroy();
  await server.stop();
}

mkdirSync(join(scratch, "watched"));
for (const command of ["dev", "run --reload"]) {
  const file = join(scratch, "watched/source.ts");
  writeFileSync(file, "");
  const server = typewell(`${command} ${FACTORY} --port 0 --reload-dir TMP/watched`, { COUNT_LOADS: "1" });
  assert.equal((await about(await server.url())).greeting, "hello");
  writeFileSync(file, "// changed");
  await server.until(/The app is loaded/, 2);
  await server.stop();
}

{
  const env = { WITH_TASKS: "1" };
  const server = typewell("run command/app.ts --port 0", env);
  const worker = typewell(
    `worker ${FACTORY} --queue mail --concurrency 2 --timeout-graceful-shutdown 5 --log-level warn`,
    env,
  );
  assert.equal((await get(`${await server.url()}/greet`)).resume().statusCode, 200);
  await worker.until(/hello, Ada/);
  assert.doesNotMatch(await worker.stop(), /"level":"info"/);
  await server.stop();
}
console.log("ok");
