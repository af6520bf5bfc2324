import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { dial, head, openSocket } from "../server/support.js";
import { appWith, COMMAND, freePort, get, json, launch, project, ROOT } from "./project.js";

const HELLO = appWith('app.get("/", () => "hello");');
const MIRROR = appWith(`
app.get("/", (_, { request }) => ({ url: request.url.href, client: request.client?.host, word: process.env.WORD }));
app.get("/hang", () => { console.log("hanging"); return new Promise(() => {}); });
app.websocket("/ws", async (_, socket) => { for await (const message of socket) socket.send(message); });`);
const FORWARDED = { headers: { host: "shop.test", "x-forwarded-for": "192.0.2.1", "x-forwarded-proto": "https" } };

test("npm start serves the tour and prints the docs' address, on the port that it is given", async () => {
  const port = await freePort();
  const tour = launch("npm", ["start", "--", "--port", `${port}`], { cwd: ROOT });
  await tour.until(`docs at http://127.0.0.1:${port}/docs`);
  expect((await get(`http://127.0.0.1:${port}/docs`)).body).toContain("swagger-ui");
  expect((await get(`http://127.0.0.1:${port}/params/items/x`)).status).toBe(422);
});

describe("loading", () => {
  const NAMED = `${HELLO.replace("export const app", "const app")}export { app as api };`;
  const FACTORY = `${HELLO.replace("export const app", "const app")}export const make = async () => app;`;

  test.each([
    ["main.ts", { "main.ts": HELLO }],
    ["main:app", { "main.ts": HELLO }],
    ["src/shop.ts:api", { "src/shop.ts": NAMED }],
    ["src.shop:api", { "src/shop.mjs": NAMED }],
    ["main.js", { "main.js": NAMED.replace("as api", "as default") }],
    ["main:make --factory", { "main.js": FACTORY }],
    ["", { "src/app.js": HELLO }],
  ])("run %s finds the app", async (target, files) => {
    expect(await json((await project(files).serve(`run ${target}`)).url)).toBe("hello");
  });

  test.each([
    ["main.ts", "{}"],
    ["main.ts", '{"type":"commonjs"}'],
    ["main.js", "{}"],
    ["main.js", '{"type":"commonjs"}'],
  ])("%s and what it imports are ES modules with one typewell, when package.json is %s", async (main, manifest) => {
    const throwing =
      'import { HttpError } from "typewell"; export const fail = await (() => { throw new HttpError(418); });';
    const { serve } = project({
      "package.json": manifest,
      [main]:
        appWith(`import { fail } from "./own.js"; import { fail as plain } from "./plain.js"; import old from "./old.js";
        app.get("/own", fail); app.get("/plain", plain); app.get("/old", () => old);`),
      [main.replace("main", "own")]: throwing,
      "plain.js": throwing,
      "old.js": 'module.exports = require("node:path").sep;',
    });
    const { url, seen } = await serve(`run ${main}`);
    expect([(await get(`${url}/own`)).status, (await get(`${url}/plain`)).status]).toEqual([418, 418]);
    expect(await json(`${url}/old`)).toBe("/");
    expect(seen.stderr).toBe("");
  });

  test("the tsconfig.json beside the app gives it paths and decorators, but no second typewell", async () => {
    const paths = { "@/*": ["./lib/*"], typewell: ["./lib/word.ts"] };
    const { serve } = project({
      "api/tsconfig.json": JSON.stringify({ compilerOptions: { experimentalDecorators: true, paths } }),
      "api/lib/word.ts": "export enum Word { Hello = 'hello' }",
      "api/main.ts": appWith(`import { Word } from "@/word";
        const seen: unknown[] = [];
        class Service { @((_: object, key: string) => void seen.push(key)) greet() {} }
        app.get("/", () => [Word.Hello, ...seen]);`),
    });
    expect(await json((await serve("run api/main.ts")).url)).toEqual(["hello", "greet"]);
  });

  test("built JavaScript loads no package and no server module that it does not use", async () => {
    const loaded = `() => [...process.moduleLoadList, ...Object.keys(createRequire(import.meta.url).cache)]
      .filter((name) => /node_modules|NativeModule (https|cluster|tls|child_process|internal.deps.undici.*)$/.test(name))`;
    const { serve, node } = project({
      "main.js": appWith(
        `import { createRequire } from "node:module"; export const loaded = ${loaded}; app.get("/", loaded);`,
      ),
    });
    const imported = await node(["-e", 'import("./main.js").then(({ loaded }) => console.log(loaded().join()))']).ended;
    expect(imported.stdout).toBe("\n");
    // Node's own `listen` loads these two, in any server.
    const served = await json((await serve("run main.js --no-access-log")).url);
    expect(served).toEqual(["NativeModule child_process", "NativeModule cluster"]);
  });
});

describe("flags", () => {
  const mirror = (files) => project({ "main.js": MIRROR, ...files });

  test("--host and PORT say where it listens, and --port wins over PORT", async () => {
    const port = await freePort();
    const { typewell, serve } = mirror();
    await typewell("run --host 127.0.0.2", { PORT: `${port}` }).until(`Serving at http://127.0.0.2:${port}`);
    expect((await get(`http://127.0.0.2:${port}`)).status).toBe(200);
    await expect(get(`http://127.0.0.1:${port}`)).rejects.toThrow("ECONNREFUSED");
    expect((await serve("run --host 127.0.0.2 --port=0", { PORT: `${port}` })).port).not.toBe(port);
  });

  test("--env-file gives variables to the app and the server, and the environment wins", async () => {
    const port = await freePort();
    const { typewell, serve } = mirror({ "prod.env": `WORD="from the file"\nPORT=${port}` });
    await typewell("run --env-file prod.env").until("Serving");
    expect((await json(`http://127.0.0.1:${port}`)).word).toBe("from the file");
    expect((await json((await serve("run --env-file prod.env", { WORD: "set" })).url)).word).toBe("set");
  });

  test.each([
    ["--proxy-headers --root-path /api", {}, { url: "https://shop.test/api/", client: "192.0.2.1" }],
    ["--no-proxy-headers", {}, { url: "http://shop.test/", client: "127.0.0.1" }],
    ["--forwarded-allow-ips 10.0.0.0/8,::1", {}, { url: "http://shop.test/", client: "127.0.0.1" }],
    ["", { FORWARDED_ALLOW_IPS: "10.0.0.1" }, { url: "http://shop.test/", client: "127.0.0.1" }],
  ])("%s %j decides what a request's address is", async (flags, env, expected) => {
    expect(await json((await mirror().serve(`run ${flags}`, env)).url, FORWARDED)).toEqual(expected);
  });

  test("the flags for limits take hold", async () => {
    const flags = "--timeout-keep-alive 1 --ws-max-size 4 --limit-concurrency 2 --timeout-graceful-shutdown 0.1";
    const server = await mirror().serve(`run ${flags} --ws-ping-interval 0.1`);
    expect(await (await dial(server, head("GET /"))).ended).toContain("timeout=1\r\n");
    expect(await (await openSocket(`${server.url}/ws`, { autoPong: false })).closed).toBe(1006);
    const { socket, closed } = await openSocket(`${server.url}/ws`);
    socket.send("12345");
    expect(await closed).toBe(1009);
    for (const count of [1, 2]) await dial(server, head("GET /hang")).then(() => server.until("hanging", count));
    expect((await get(server.url)).status).toBe(503);
    expect(await server.stop()).toMatchObject({ status: 1, stdout: expect.stringContaining("(shutdownTimeout)") });
  });

  test.each([
    ["", ["Serving", "request", "warned"]],
    ["--no-access-log", ["Serving", "warned"]],
    ["--log-level warning", ["warned"]],
    ["--log-level debug", ["Serving", "detail", "request", "warned"]],
  ])("run %s logs %j as JSON, without credentials", async (flags, expected) => {
    const port = await freePort();
    const logging = 'app.get("/", (_, { log }) => { log.debug("detail"); log.warn("warned"); });';
    const server = project({ "main.js": appWith(logging) }).typewell(`run --port ${port} ${flags}`);
    const ask = () => get(`http://ann:hunter2@127.0.0.1:${port}/?key=hunter2`).then(({ status }) => status, String);
    await expect.poll(ask, { timeout: 30_000 }).toBe(200);
    const { status, stdout } = await server.stop();
    const lines = stdout.trim().split("\n");
    expect(lines.map((line) => JSON.parse(line).msg.split(" ")[0]).sort()).toEqual(expected);
    expect([status, stdout.includes("hunter2")]).toEqual([0, false]);
  });

  test.each(["", "--workers 2"])("--ssl-keyfile and --ssl-certfile give HTTPS and WSS %s", async (workers) => {
    const { folder, serve } = mirror();
    const request =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -days 1";
    const subject = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", `${request} ${subject}`.split(" "), { cwd: folder, stdio: "pipe" });
    const ca = readFileSync(join(folder, "cert.pem"));
    const server = await serve(`run --ssl-keyfile key.pem --ssl-certfile cert.pem ${workers}`);
    await expect(get(server.url.replace("https", "http"))).rejects.toThrow();
    const h2c = { connection: "upgrade", upgrade: "h2c" };
    expect((await json(server.url, { ca, headers: h2c })).url).toBe(`https://127.0.0.1:${server.port}/`);
    await dial(server);
    const { ask, closed } = await openSocket(`${server.url}/ws`, { ca });
    expect(await ask("secret")).toBe("secret");
    expect([(await server.stop()).status, await closed]).toEqual([0, 1001]);
  });

  test.each(["", "--workers 2"])(
    "--uds %s takes over a dead server's socket, but not a live one's",
    async (workers) => {
      const { folder, serve, typewell } = mirror();
      const socketPath = join(folder, "app.sock");
      const first = await serve(`run --uds app.sock ${workers}`);
      expect((await typewell(`run --uds app.sock ${workers}`).ended).stderr).toContain("app.sock is in use");
      await first.stop("SIGKILL");
      expect(existsSync(socketPath)).toBe(true);
      const second = await serve(`run --uds app.sock ${workers}`);
      expect(await json("http://any/", { socketPath, ...FORWARDED })).toEqual({
        url: "https://shop.test/",
        client: "192.0.2.1",
      });
      expect([(await second.stop()).status, existsSync(socketPath)]).toEqual([0, false]);
    },
  );
});

describe("commands that print", () => {
  const SHOP = appWith(`console.log("loading"); setInterval(() => {}, 1000);
    app.onStartup(() => { throw new Error("started"); });
    app.get("/items/{id}", { name: "item", summary: "One item" }, () => 1);
    for (let n = 0; n < 500; n++) app.put("/many/" + n, () => n);
    const admin = new App(); admin.post("/jobs", () => 1);
    app.mount("/admin", admin); app.mount("/old", () => new Response());`);

  test("routes lists routes and mounts", async () => {
    const { status, stdout } = await project({ "main.ts": SHOP }).typewell("routes main.ts").ended;
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /^METHOD .*\nGET +\/items\/\{id\} +item +One item\n.*POST +\/admin\/jobs\nMOUNT +\/old\/\n$/s,
    );
  });

  test("openapi prints the whole document and nothing else, without starting the app", async () => {
    const { status, stdout, stderr } = await project({ "main.ts": SHOP }).typewell("openapi main:app").ended;
    expect([status, stderr, Object.keys(JSON.parse(stdout).paths).length]).toEqual([0, "loading\n", 501]);
  });

  test.runIf(existsSync("/dev/full")).each([
    ["openapi", 'exec "$@" > /dev/full'],
    ["--version", 'exec "$@" > /dev/full'],
    ["openapi", 'ulimit -f 1; exec "$@" > api.json'],
  ])("%s fails when its output is not all written: %s", async (line, script) => {
    const { status, stderr } = await project({ "main.js": SHOP }).shell(script, line).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining("could not be written")]);
  });

  test("a reader that leaves early is no failure", async () => {
    const { stderr } = await project({ "main.js": SHOP }).shell('("$@"; echo $? >&2) | true', "openapi").ended;
    expect(stderr).toBe("loading\n0\n");
  });

  test.each([
    ["--version", `${JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version}\n`],
    ["--help", "openapi  Print"],
    ["run --help", "--timeout-graceful-shutdown SECONDS"],
  ])("typewell %s", async (line, expected) => {
    expect(await project({}).typewell(line).ended).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(expected),
    });
  });

  test("docs/reference/command.md has every flag of run", async () => {
    const { stdout } = await project({}).typewell("run --help").ended;
    const page = readFileSync(join(ROOT, "docs/reference/command.md"), "utf8");
    expect(stdout.match(/--[a-z-]+/g).filter((flag) => !page.includes(`\`${flag}`))).toEqual([]);
  });
});

describe("a failure gives a short message that says what to do", () => {
  const FILES = {
    "main.js": HELLO,
    "named.js": 'import { App } from "typewell"; export const api = new App(), make = () => api, n = 1;',
    "settings.ts": 'import { model, settings, t } from "typewell";\nsettings(model({ poolSize: t.int() }));',
    "hook.ts": appWith('app.onStartup((): void => {\n  throw new Error("No database");\n});'),
    "twice.js": appWith('app.get("/", () => 1); app.get("/", () => 2);'),
    "syntax.ts": "const = 1;",
    "bad.env": "no equals sign",
  };

  test.each([
    ["run absent.ts", 1, /no file absent.ts .* Give the path/],
    ["dev absent.ts", 1, /no file absent.ts/],
    ["run named.js", 1, /no export named "app" or "default".* named.js:api/],
    ["dev named.js:ap", 1, /no export named "ap"/],
    ["run named.js:make", 1, /add --factory/],
    ["run named.js:api --factory", 1, /Leave out --factory/],
    ["run named.js:n", 1, /is not an App/],
    ["run settings.ts", 1, /POOL_SIZE.*settings.ts:2.*--env-file/s],
    ["run hook.ts", 1, /could not start.*No database.*hook.ts:4.*Correct this/s],
    ["run hook.ts --workers 2", 1, /could not start.*No database.*hook.ts:4/s],
    ["run twice.js", 1, /GET \/: a duplicate route/],
    ["run syntax.ts", 1, /syntax.ts:1:6/],
    ["run --env-file bad.env", 1, /bad.env.*expected NAME=value/],
    ["run --ssl-certfile main.js", 1, /cannot be used.*PEM/],
    ["run --uds main.js", 1, /main.js is in use/],
    ["dev --reload-dir absent", 1, /no folder absent/],
    ["dev --workers 2", 2, /Leave out --workers/],
    ["run --reload-dir . --workers 2", 2, /Leave out --workers/],
    ["run --ssl-keyfile key.pem", 2, /Add --ssl-certfile/],
    ["run --forwarded-allow-ips proxy", 2, /"proxy" .* is not an address/],
    ["run --forwarded-allow-ips proxy --workers 2", 2, /"proxy" .* is not an address/],
    ["run --prot 80", 2, /no flag --prot. Did you mean --port\?/],
    ["run --port eighty", 2, /--port takes a whole number from 0 to 65535, not "eighty"/],
    ["run --port --reload", 2, /--port needs a value/],
    ["run --reload=yes", 2, /--reload takes no value/],
    ["run a.ts b.ts", 2, /Give one file/],
    ["rum", 2, /Did you mean run\?/],
    ["main:app", 2, /Did you mean typewell run main:app\?/],
  ])("typewell %s", async (line, expectedStatus, message) => {
    const { status, stderr } = await project(FILES).typewell(line, { PORT: "0", POOL_SIZE: "hunter2" }).ended;
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/node:internal|dist\/|hunter2/);
    expect(stderr.split("\n").length).toBeLessThan(10);
    expect(status).toBe(expectedStatus);
  });

  // Node looks for --env-file among a script's arguments too, and may be the first to complain, unless it is given "--".
  test.each([
    [[], /absent.env(: not found| cannot be read)/],
    [["--"], /absent.env cannot be read.*--env-file/],
  ])("node %j typewell run --env-file absent.env", async (nodeFlags, message) => {
    const { status, stderr } = await project(FILES).node([...nodeFlags, COMMAND, "run", "--env-file", "absent.env"])
      .ended;
    expect(stderr).toMatch(message);
    expect(status).not.toBe(0);
  });

  test.each(["run", "run --workers 2", "dev"])("%s on a busy port", async (line) => {
    const { serve, typewell } = project(FILES);
    const { port } = await serve("run");
    const { status, stderr } = await typewell(`${line} --port ${port}`).ended;
    expect(stderr).toBe(`Port ${port} on 127.0.0.1 is in use. Stop what uses it, or choose another with --port.\n`);
    expect(status).toBe(1);
  });
});

test("a promise that is rejected as the app loads stops the start", async () => {
  const source = appWith('Promise.reject(new Error("bad config"));\napp.onStartup(() => new Promise(setImmediate));');
  const { status, stderr } = await project({ "main.js": source }).typewell("run main.js --port 0").ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining("bad config")]);
});
