import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { hashSync } from "bcryptjs";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { WebSocket } from "ws";
import { folderWith } from "../support/folder-with.js";
import { launch, ROOT } from "../system/project.js";
import { ownRedis } from "../system/redis/setup.js";
import { expectDocsPages, installPacked } from "./packed.js";
import { run, scratchFolder, succeed, tool, write } from "./support.js";

const [bare, withPeers] = [scratchFolder(), scratchFolder()];
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const APP = read("test/package/apps/bundled.ts");
const BANNER = /js: '(.*)'/.exec(read("examples/manual/bundling/build.mjs"))[1];
const ARGON2 = "$argon2id$v=19$m=70,t=2,p=2$qA9NvAiI1VuhlmEbO0yKKQ$qDamxHVdvv0QsxtEXNzoUmKRMMcSi0RplxAvsxofZVc";

const TRACING = `import { NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
  const exporter = { export: ([{ name }], done) => done(console.log("span: " + name) ?? { code: 0 }) };
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();`;

beforeAll(async () => {
  await installPacked(bare);
  write(bare, { "main.ts": APP });
  cpSync(bare, withPeers, { recursive: true, verbatimSymlinks: true });
  for (const name of ["bullmq", "ioredis", "@opentelemetry"])
    symlinkSync(join(ROOT, "node_modules", name), join(withPeers, "node_modules", name));
  write(withPeers, { "tracing.js": TRACING, "main.ts": `import "./tracing.js";\n${APP}` });
});

/** A folder with the app's own files, and no node_modules in it or above it. */
const deployment = () => folderWith({ "static/site.css": "p {}", "views/page.html": "Hello, {{ name }}" });

async function bundle(project, format, minify = false) {
  const outfile = join(deployment(), format === "esm" ? "main.mjs" : "main.cjs");
  const { warnings, metafile } = await build({
    entryPoints: [join(project, "main.ts")],
    outfile,
    bundle: true,
    platform: "node",
    format,
    minify,
    keepNames: true,
    metafile: true,
    banner: { js: format === "esm" ? BANNER : "" },
  });
  expect(warnings).toEqual([]);
  const reached = Object.entries(metafile.inputs).flatMap(([path, { imports }]) => [
    path,
    ...imports.map(({ path }) => path),
  ]);
  expect(reached.filter((path) => /(^|node_modules\/)(tsx|esbuild)(\/|$)/.test(path))).toEqual([]);
  return outfile;
}

const start = (file, env = {}) => launch(process.execPath, [file], { cwd: join(file, ".."), env });

async function expectEverythingToWork(server) {
  const [, url] = await server.until(/Serving at (\S+) /);
  const text = async (path, init = {}) => (await fetch(url + path, init)).text();
  const item = '{"name":"Tea"}';
  expect(await text("/items", { method: "POST", headers: { "content-type": "application/json" }, body: item })).toBe(
    item,
  );
  await server.until(/"item":"Tea","msg":"stored"/);

  const cookie = (await fetch(`${url}/visits`, { method: "POST" })).headers.get("set-cookie").split(";")[0];
  expect(await text("/visits", { method: "POST", headers: { cookie } })).toBe("2");

  const body = new FormData();
  body.set("file", new File([new Uint8Array(20_000_000)], "large.bin"));
  expect(await text("/upload", { method: "POST", body })).toBe("20000000");

  const socket = new WebSocket(`${url}/echo`);
  await once(socket, "open");
  socket.send(item);
  expect(`${await once(socket, "message").then(([data]) => data)}`).toBe(item);
  socket.close();

  expect(await text("/static/site.css")).toBe("p {}");
  expect(await text("/page")).toBe("Hello, &lt;Ada&gt;");
  for (const query of [{}, { hash: hashSync("secret", 4) }, { hash: ARGON2 }])
    expect(await text(`/verify?${new URLSearchParams(query)}`)).toBe("true");
  expect(await text("/node/where")).toBe(`"behind Node's interface"`);
  expect(await text("/jwt")).toBe('"ada"');
  expect(await text("/test-client")).toBe('"in process"');
  expect(await text("/target")).toContain("from inside a bundle. Give it the app itself.");

  await text("/task", { method: "POST" });
  await server.until(/task: Ada/);
  await server.until(/\btick\n/);
  expect(await text("/news")).toBe(item);
  expect([await text("/limited"), await text("/limited")]).toEqual(['"allowed"', '{"detail":"Too Many Requests"}']);

  await expectDocsPages(url);
  expect(JSON.parse(await text("/openapi.json")).components.schemas).toHaveProperty("Item");
  expect(await server.stop()).toMatchObject({ stderr: "", stdout: expect.not.stringContaining('"level":"error"') });
}

test.each([
  ["cjs", false],
  ["cjs", true],
  ["esm", false],
  ["esm", true],
])("without the optional peers, a %s bundle (minified: %s) runs with no node_modules", async (format, minify) => {
  const file = await bundle(bare, format, minify);
  await expectEverythingToWork(start(file));
  await start(file, { BUNDLED_TRACED: "1" }).until(/Failed: .*npm install @opentelemetry\/api/);
  await start(file, { BUNDLED_REDIS_URL: (await ownRedis()).url }).until(/Failed: .*npm install (bullmq )?ioredis/);
});

test.each([
  ["cjs", true],
  ["esm", false],
])("with them, a %s bundle (minified: %s) also has Redis and traces", async (format, minify) => {
  const env = { BUNDLED_TRACED: "1", BUNDLED_REDIS_URL: (await ownRedis()).url };
  const server = start(await bundle(withPeers, format, minify), env);
  await expectEverythingToWork(server);
  expect(server.seen.stdout).toContain("span: POST /items");
});

test("the manual's build script makes a bundle that runs", async () => {
  write(bare, { "build.mjs": read("examples/manual/bundling/build.mjs") });
  expect(await run(process.execPath, ["build.mjs"], bare)).toMatchObject({ status: 0, output: "" });
  const folder = deployment();
  cpSync(join(bare, "out"), folder, { recursive: true });
  await start(join(folder, "main.mjs")).until(/Serving at/);
});

test("Vite's SSR build runs with no node_modules", async () => {
  const folder = deployment();
  write(bare, { "vite.config.js": read("examples/manual/bundling/vite.config.js") });
  const { status, output } = await run(tool("node"), [tool("vite"), "build", "--logLevel", "warn"], bare);
  expect({ status, output }).toEqual({ status: 0, output: "" });
  cpSync(join(bare, "dist"), folder, { recursive: true });
  write(folder, { "package.json": '{"type":"module"}' });
  await expectEverythingToWork(start(join(folder, "main.js")));
});

test("the bundled app uses every entry point", () => {
  const { exports } = JSON.parse(readFileSync(join(bare, "node_modules/typewell/package.json"), "utf8"));
  const entries = Object.keys(exports).filter((path) => !path.endsWith(".json"));
  expect(entries.filter((path) => !APP.includes(`from "typewell${path.slice(1)}"`))).toEqual([]);
});

test("unbundled, an app loads no package, zlib, undici or docs asset until it needs one", async () => {
  // Loading what is missing would fail, and Node lists its own modules.
  const folder = folderWith({});
  cpSync(join(bare, "node_modules/typewell"), join(folder, "node_modules/typewell"), { recursive: true });
  rmSync(join(folder, "node_modules/typewell/dist/chunks/assets.js"));
  const script = `import { App, serve } from "typewell";
    const server = await serve(new App(), { port: 0, accessLog: false });
    console.log(process.moduleLoadList.filter((name) => /zlib|undici/.test(name)));
    await server.close();`;
  expect(readdirSync(join(folder, "node_modules"))).toEqual(["typewell"]);
  expect(await succeed(process.execPath, ["--input-type=module", "-e", script], folder)).toMatch(/^\[\]$/m);
});

// Node's time to start grows with the number of modules. Version 0.1.0 loaded 163 and 74.
test.each([
  ["a served app", 80, 'import { App, serve } from "typewell"; await (await serve(new App(), { port: 0 })).close();'],
  ["typewell/models", 20, 'import "typewell/models";'],
])("%s loads at most %i of the package's files", async (_, most, program) => {
  const script = `${program}
    const session = new (await import("node:inspector")).Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => console.log(params.url)).post("Debugger.enable");`;
  const loaded = await succeed(process.execPath, ["--input-type=module", "-e", script], bare);
  expect(loaded.match(/typewell\/dist\//g).length).toBeLessThanOrEqual(most);
});
