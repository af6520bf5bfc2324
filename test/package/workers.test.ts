import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { beforeAll, expect, test, vi } from "vitest";
import { freePort, launch, ROOT } from "../system/project.js";
import { expectDocsPages, installPacked } from "./packed.js";
import { run, scratchFolder, succeed, tool, write } from "./support.js";

const project = scratchFolder();
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const wrangler = JSON.parse(read("examples/manual/workers/wrangler.json"));
/** The first date with today's `nodejs_compat`. Wrangler fills in the modules that it lacks, such as `node:fs`. */
const OLDEST_DATE = "2024-09-23";
/** The newest date that this workerd knows. By then, both flags are on by default. */
const NEWEST_DATE = readFileSync(join(ROOT, "test/package/node_modules/workerd/package.json"), "utf8").replace(
  /.*"version": "1\.(\d{4})(\d\d)(\d\d).*/s,
  "$1-$2-$3",
);

const KEY = "k".repeat(32);

/** The parity cases that need a disk: those of templates and of static files. */
const NEEDS_DISK = /^\/(app\/hello|static)\//;

/** One more case sends a single-valued header twice, and a `Request` joins the two lines beyond telling apart. */
const repeatsHeader = ({ headers = [] }) => headers.filter(([name]) => name === "x-retries").length > 1;

beforeAll(async () => {
  await installPacked(project);
  cpSync(join(ROOT, "examples/tour"), join(project, "tour"), { recursive: true });
  write(project, {
    "wrangler.json": JSON.stringify(wrangler),
    "worker.ts": read("test/package/apps/worker.ts"),
    "oldest.ts": read("test/package/apps/worker.ts"),
    "manual.ts": read("examples/manual/workers/main.ts"),
    "tour.ts": 'export { app as default } from "./tour/main.js";',
    "tour/main.ts": read("examples/tour/main.ts").replace(/^app\.mount\("\/static".*/m, ""),
    "tour/pages.ts": read("examples/tour/pages.ts").replace(/templates\(new URL.*/, "undefined;"),
  });
  vi.stubEnv("WRANGLER_SEND_METRICS", "false");
  vi.stubEnv("WRANGLER_SEND_ERROR_REPORTS", "false");
  // The banner comes with a check for updates.
  vi.stubEnv("WRANGLER_HIDE_BANNER", "true");
  vi.stubEnv("XDG_CONFIG_HOME", join(project, "config"));
  for (const name of ["worker", "oldest", "manual", "tour"]) {
    const args = [tool("wrangler"), "deploy", `${name}.ts`, "--dry-run", "--outdir", "out"];
    if (name === "oldest") args.push("--compatibility-date", OLDEST_DATE);
    expect(await run(tool("node"), args, project)).toEqual(
      expect.objectContaining({ status: 0, output: expect.not.stringMatching(/warning/i) }),
    );
  }
});

/** Runs one of Wrangler's bundles on workerd, which may open no connection. */
async function start(name = "worker", date = wrangler.compatibility_date) {
  const port = await freePort();
  const flags = date === NEWEST_DATE ? [] : [...wrangler.compatibility_flags];
  if (date === OLDEST_DATE) flags.push("nodejs_compat_populate_process_env");
  write(project, {
    "workerd.capnp": `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [
          (name = "main", worker = (
            modules = [(name = "worker.js", esModule = embed "out/${name}.js")],
            compatibilityDate = "${date}",
            compatibilityFlags = ${JSON.stringify(flags)},
            bindings = [(name = "KEY", text = "${KEY}"), (name = "TOUR_SIGNING_KEY", text = "${KEY}")],
          )),
          (name = "internet", network = (allow = [])),
        ],
        sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
      );`,
  });
  const worker = launch(tool("workerd"), ["serve", "workerd.capnp", "--verbose", "--control-fd=1"], {
    cwd: project,
    env: { PWD: project },
  });
  await worker.until(/"event":"listen"/);
  const url = `http://127.0.0.1:${port}`;
  const send = (path, init = {}) => fetch(url + path, init);
  return { ...worker, port, url, send, json: async (path, init) => (await send(path, init)).json() };
}

const as = (caller) => ({ headers: { "x-caller": caller } });

function formWith(bytes) {
  const body = new FormData();
  body.set("file", new File([new Uint8Array(bytes)], "résumé.bin"));
  return { method: "POST", body };
}

test.each(["http-cases.json", "http-cases-more.json"])("the tour responds as FastAPI does in %s", async (file) => {
  const cases = JSON.parse(read(`test/parity/${file}`)).filter(
    ({ request }) => !NEEDS_DISK.test(request.path) && !repeatsHeader(request),
  );
  write(project, { [file]: JSON.stringify(cases) });
  const { port } = await start("tour");
  const { stdout } = await run(process.execPath, ["test/parity/replay-http.mjs", port, "--cases", join(project, file)]);
  expect(stdout).toContain(`\n${cases.length} passed, 0 failed`);
});

test("the tour's document is FastAPI's", async () => {
  const { port } = await start("tour");
  expect(await succeed(process.execPath, ["test/parity/replay-openapi.mjs", port])).toMatch(/\d+ passed, 0 failed/);
});

test("the manual's Worker responds, and then runs its background task", async () => {
  const { json, until } = await start("manual");
  expect(await json("/orders/7", { method: "POST" })).toEqual({ id: 7 });
  await until(/Mailed a receipt for order 7/);
});

test("a Worker that esbuild alone has bundled serves its docs and reads uploads", async () => {
  write(project, { "plain.ts": read("test/package/apps/worker.ts").replace(/.*lacks\/serve.*/, "") });
  const [, banner] = /--banner:js='(.*)'/.exec(read("docs/recipes/workers.md"));
  const files = { entryPoints: [join(project, "plain.ts")], outdir: join(project, "out") };
  await build({ ...files, bundle: true, platform: "node", format: "esm", keepNames: true, banner: { js: banner } });
  const { url, json } = await start("plain", "2025-09-15");
  await expectDocsPages(url);
  expect(await json("/upload", formWith(3))).toEqual({ name: "résumé.bin", size: 3 });
});

test.describe.each([
  [OLDEST_DATE, "oldest"],
  [wrangler.compatibility_date, "worker"],
  [NEWEST_DATE, "worker"],
])("with the compatibility date %s", (date, bundle) => {
  test("requests that arrive during the start share it, even if the first client leaves", async () => {
    const { send, json, until, seen } = await start(bundle, date);
    const first = new AbortController();
    send("/shared", { signal: first.signal }).catch(() => {});
    await until(/starting/);
    first.abort();
    const callers = Array.from({ length: 20 }, (_, at) => `caller ${at}`);
    for (const _ of ["during the start", "after it"]) {
      expect(await Promise.all(callers.map((caller) => json("/shared", as(caller))))).toEqual(
        callers.map((caller) => ({ starts: 1, caller })),
      );
    }
    expect(seen.stderr).toBe("");
  });

  test("background tasks, queued tasks and cleanups run after each response, in its own context", async () => {
    const { json, until, seen } = await start(bundle, date);
    const callers = ["ada", "bob", "cy"];
    for (const response of await Promise.all(callers.map((caller) => json("/after", as(caller)))))
      expect(response).toBe("sent");
    for (const caller of callers)
      for (const what of ["background", "queued", "cleanup"]) await until(`${what}: ${caller}`);
    expect(seen.stderr).toBe("");
  });

  test("a task is retried at once, and one that would have to wait says that it is not", async () => {
    const { send, until } = await start(bundle, date);
    await send("/flaky");
    await until(/retried after 0/);
    await until(/"task":"flaky-1".*The task is not tried again/);
  });

  test("streams are sent as they are made, and cleaned up whether they end or the client leaves", async () => {
    const { send, until, seen } = await start(bundle, date);
    const leaving = new AbortController();
    const endless = await send("/rows?count=1000000", { ...as("bob"), signal: leaving.signal });
    expect(Buffer.from((await endless.body.getReader().read()).value).toString()).toContain('{"row":0,"caller":"bob"}');
    expect(await (await send("/rows?count=2", as("ada"))).text()).toBe(
      '{"row":0,"caller":"ada"}\n{"row":1,"caller":"ada"}\n',
    );
    expect(await (await send("/events")).text()).toContain('data: {"n":1}\n\n');
    await until(/cleanup: ada/);
    await until(/background: ada/);
    expect(seen.stderr).toBe("");
    leaving.abort();
    await until(/cleanup: bob/);
  });

  test("the docs pages are served with their files", async () => {
    await expectDocsPages((await start(bundle, date)).url);
  });

  test("bodies are validated and filtered, compressed ones too", async () => {
    const { json } = await start(bundle, date);
    const post = (body, more) =>
      json("/items", { method: "POST", headers: { "content-type": "application/json", ...more }, body });
    expect(await post(gzipSync('{"name":"Tea","price":"4.5"}'), { "content-encoding": "gzip" })).toEqual({
      name: "Tea",
      price: 4.5,
    });
    expect(await post('{"name":"Tea","price":0}')).toMatchObject({ detail: [{ type: "greater_than" }] });
  });

  test("a long JSON response is whole, and a rate limit counts across requests", async () => {
    const { send, json } = await start(bundle, date);
    expect(await json("/long-json")).toHaveLength(100_000);
    expect([(await send("/limited")).status, (await send("/limited")).status]).toEqual([200, 429]);
  });

  test("cookies are set, and a session lasts from one request to the next", async () => {
    const { send, json } = await start(bundle, date);
    const cookies = (await send("/visits", { method: "POST" })).headers.getSetCookie();
    expect(cookies).toContain("theme=dark%20blue; Path=/; SameSite=Lax");
    const cookie = cookies.map((line) => line.split(";")[0]).join("; ");
    expect(await json("/visits", { method: "POST", headers: { cookie } })).toBe(2);
  });

  test("logs are redacted JSON lines, and failure hooks run", async () => {
    const { send, until, logs, seen } = await start(bundle, date);
    expect((await send("/log", { headers: { "x-request-id": "abc" } })).status).toBe(500);
    await until(/hook: Broken/);
    expect(logs().filter(({ level }) => level)).toMatchObject([
      { level: "info", msg: "hello", path: "/log", requestId: "abc", big: "1", self: { self: "[Circular]" } },
      { level: "error", err: { message: "Broken" } },
    ]);
    expect(seen.stdout).not.toContain("hunter2");
  });

  test("uploads are read, even those that Node would keep on disk", async () => {
    const { json } = await start(bundle, date);
    for (const size of [3, 20_000_000])
      expect(await json("/upload", formWith(size))).toEqual({ name: "résumé.bin", size });
  });

  test("responses are compressed once, and a reply can be sent twice", async () => {
    const { send } = await start(bundle, date);
    for (const path of ["/long", "/long-stream"]) {
      for (const encoding of ["gzip", "br"]) {
        const response = await send(path, { headers: { "accept-encoding": encoding } });
        expect(response.headers.get("content-encoding")).toBe(encoding);
        expect((await response.text()) === "long ".repeat(20_000), `${path} in ${encoding}`).toBe(true);
      }
      expect(await (await send("/constant")).text()).toBe("constant");
    }
  });

  test("several users sign in at once, with scrypt and JWTs", async () => {
    const { json } = await start(bundle, date);
    expect(await Promise.all([1, 2, 3, 4].map(() => json("/sign-in")))).toEqual(
      Array(4).fill({ isValid: true, sub: "ada" }),
    );
  });

  test("what Workers lack fails with a message that says so", async () => {
    const { send } = await start(bundle, date);
    for (const [path, message] of [
      ["file", "reply.file needs a file system"],
      ["staticFiles", "staticFiles needs a file system"],
      ["templates", "Templates need a file system"],
      ["saveTo", "saveTo needs a file system"],
      [`hash?hash=$2b$04$${"a".repeat(53)}`, "this runtime cannot start threads"],
      [
        `hash?hash=$argon2id$v=19$m=70,t=2,p=2$${"a".repeat(22)}$${"a".repeat(22)}`,
        "this runtime cannot start threads",
      ],
      ["redis", "cannot share a connection to Redis"],
      ["subscribe", "subscribe waits for other requests"],
      ["delay", "a delay needs a timer that outlives the request"],
      ["schedule", "A schedule needs a timer between requests"],
      ["serve", "serve cannot listen on Cloudflare Workers"],
    ])
      expect(
        await (await send(`/lacks/${path}`, path === "saveTo" ? formWith(1) : { method: "POST" })).text(),
      ).toContain(message);
  });
});

test("the Worker under test can open no connection, even to itself", async () => {
  const { send, until } = await start();
  expect((await send("/outbound")).status).toBe(500);
  await until(/hook: .* is not allowed/);
});
