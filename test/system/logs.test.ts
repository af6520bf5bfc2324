import { execFileSync } from "node:child_process";
import { createReadStream, existsSync, readFileSync, truncateSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { appWith, eventually, freePort, json, project } from "./project.js";

const NOISY = appWith(`
import { spawnSync } from "node:child_process";
app.get("/", () => process.pid);
app.get("/log/{count}", ({ count }, { log }) => {
  for (let n = 0; n < count; n++) log.info({ n, filler: "é".repeat(500) }, "noise");
  return process.pid;
});
app.get("/print", () => console.log("x".repeat(1e6)));
app.get("/spawn", () => spawnSync("true", { stdio: "inherit" }).status);
app.get("/crash", () => void setTimeout(() => { throw new Error("Crashed"); }));
process.prependListener("exit", () => console.error("exiting"));`);

/** Runs a server from a shell's line, in which `"$@"` is the command. */
async function serveBy(shop, line, flags = "") {
  const port = await freePort();
  const server = shop.shell(line, `run --port ${port} ${flags}`);
  const url = `http://127.0.0.1:${port}`;
  await eventually(() => json(url).catch(String)).toBeTypeOf("number");
  return { ...server, url };
}

const linesOf = (output) =>
  output
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

describe("when the log cannot be written", () => {
  test.runIf(existsSync("/dev/full")).each(["", "--workers 1"])("the server %s goes on, and says so", async (flags) => {
    const server = await serveBy(project({ "main.js": NOISY }), 'exec "$@" > /dev/full', flags);
    for (const count of [1, 100, 1]) await json(`${server.url}/log/${count}`);
    expect(await server.stop()).toMatchObject({ status: 0, stderr: expect.stringMatching(/dropped.*ENOSPC/) });
  });

  test("it is written again once there is room, from the start of a line", async () => {
    const shop = project({ "main.js": NOISY });
    const server = await serveBy(shop, 'ulimit -f 16; exec "$@" >> log');
    await json(`${server.url}/log/100`);
    const before = readFileSync(join(shop.folder, "log"));
    truncateSync(join(shop.folder, "log"));
    await json(`${server.url}/log/0`);
    expect((await server.stop()).status).toBe(0);
    const lines = linesOf(`${Buffer.concat([before, readFileSync(join(shop.folder, "log"))])}`);
    expect(lines.at(-1).path).toBe("/log/0");
    expect(lines.length).toBeLessThan(100);
  });
});

describe("when the log's reader is behind", () => {
  /** A server that logs to a pipe, which nothing reads before `read()`. */
  async function unread(flags) {
    const shop = project({ "main.js": NOISY });
    const path = join(shop.folder, "pipe");
    execFileSync("mkfifo", [path]);
    const [pipe, server] = await Promise.all([open(path), serveBy(shop, 'exec "$@" > pipe', flags)]);
    onTestFinished(() => pipe.close());
    return { ...server, read: () => text(createReadStream("", { fd: pipe, highWaterMark: 4096 })) };
  }
  const noiseIn = (output) => linesOf(output).filter(({ msg }) => msg === "noise");

  test.each([1, 2])("the exit waits for it, and the lines of %i workers are whole", async (workers) => {
    const server = await unread(workers > 1 ? `--workers ${workers}` : "");
    const pids = new Set();
    await eventually(async () => pids.add(await json(server.url)).size).toBe(workers);
    for (let n = 0; n < 4; n++) await json(`${server.url}/log/250`);
    server.signal("SIGTERM");
    await server.until("exiting");
    expect(noiseIn(await server.read())).toHaveLength(1000);
    expect((await server.ended).status).toBe(0);
  });

  test("a crash waits for it too", async () => {
    const server = await unread();
    await json(`${server.url}/log/500`);
    await json(`${server.url}/crash`).catch(() => {});
    await server.until("exiting");
    expect(noiseIn(await server.read())).toHaveLength(500);
  });

  test("only so much is kept for it", async () => {
    const server = await unread();
    await json(`${server.url}/log/20000`);
    const output = server.read();
    expect((await server.stop()).stderr).toMatch(/dropped.*behind/);
    expect(noiseIn(await output).length).toBeLessThan(10_000);
  });

  test("one that never reads holds up neither requests nor the exit", async () => {
    const server = await unread();
    for (const path of ["print", "spawn", "log/500", "log/500"]) await json(`${server.url}/${path}`);
    expect((await server.stop()).status).toBe(0);
  });
});

describe("a logger that is taken as the app loads", () => {
  const EARLY = appWith(`const inner = new App();
    const [log, innerLog] = [app.log.child({ part: "billing" }), inner.log.child({})];
    app.mount("/inner", inner);
    log.debug("loading");
    app.onStartup(() => { log.debug("outer"); innerLog.debug("inner"); });`);

  test.each([
    ["run", /"debug".*"billing","msg":"loading".*\n.*"outer".*\n.*"inner"/],
    ["dev", /debug loading part='billing'\n.*debug outer.*\n.*debug inner/],
  ])("has the level and the format of %s", async (command, expected) => {
    const server = await project({ "main.js": EARLY }).serve(`${command} --log-level debug`);
    expect(server.seen.stdout).toMatch(expected);
  });

  test("has the level of serve from then on", async () => {
    const start = 'import { serve } from "typewell"; await (await serve(app, { port: 0, logLevel: "debug" })).close();';
    const { stdout } = await project({ "main.js": EARLY + start }).node(["main.js"]).ended;
    expect(linesOf(stdout).map(({ msg }) => msg)).toEqual(["outer", "inner"]);
  });
});
