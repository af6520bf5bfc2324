import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundleWith, TRANSFERRED } from "../client/tour.js";
import { useBrowser } from "../support/browser.js";
import { appWith, COMMAND, launch, project, ROOT } from "./project.js";

const open = useBrowser();
const appAt = (path, result = 1) => appWith(`console.log("loading");\napp.get("${path}", () => ${result});`);

test("client writes a file, and --check says whether it is stale", async () => {
  const { typewell, write, folder } = project({ "main.ts": appAt("/one") });
  const file = join(folder, "web/api.ts");
  const client = (flags = "") => typewell(`client main.ts --out web/api.ts ${flags}`).ended;
  expect(await client("--check")).toMatchObject({ status: 1, stderr: expect.stringContaining("does not exist") });
  expect(existsSync(file)).toBe(false);
  expect(await client()).toMatchObject({ status: 0, stdout: "Wrote web/api.ts\n" });
  const source = readFileSync(file, "utf8");
  expect((await typewell("client main.ts").ended).stdout).toBe(source);

  // As git checks it out on Windows.
  write("web/api.ts", source.replaceAll("\n", "\r\n"));
  expect(await client("--check")).toMatchObject({ status: 0, stdout: "web/api.ts is up to date\n" });
  write("main.ts", appAt("/two"));
  expect(await client("--check")).toMatchObject({ status: 1, stderr: expect.stringContaining("web/api.ts is stale") });
  expect(readFileSync(file, "utf8")).toContain('"/one"');
});

test.each([
  ["--check", 2, "--check needs the file to compare"],
  ["--out main.ts", 1, "main.ts was not written: it holds code that typewell did not generate"],
  ["--out .", 1, ". was not written: EISDIR"],
])("client %s fails, and changes nothing", async (flags, status, message) => {
  const { typewell, folder } = project({ "main.ts": appAt("/") });
  expect(await typewell(`client main.ts ${flags}`).ended).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
  expect(readFileSync(join(folder, "main.ts"), "utf8")).toBe(appAt("/"));
});

test("dev --client rewrites the file on each save that changes it, and does not restart for that", async () => {
  const { serve, write, folder } = project({ "main.ts": appAt("/one") });
  const file = join(folder, "web/api.ts");
  const server = await serve("dev main.ts --client web/api.ts");
  expect(readFileSync(file, "utf8")).toContain('"/one"');
  write("main.ts", appAt("/two"));
  await server.until(/Reloaded/);
  expect(readFileSync(file, "utf8")).toContain('"/two"');
  const { mtimeMs } = statSync(file);
  write("main.ts", appAt("/two", 2));
  await server.until(/Reloaded/, 2);
  expect(statSync(file).mtimeMs).toBe(mtimeMs);
  expect((server.seen.stdout + server.seen.stderr).match(/\S+ changed|Wrote \S+/g)).toEqual([
    "Wrote web/api.ts",
    "main.ts changed",
    "Wrote web/api.ts",
    "main.ts changed",
  ]);
});

test("dev --no-reload serves even where its client cannot be written", async () => {
  const server = await project({ "main.ts": appAt("/") }).serve("dev main.ts --no-reload --client main.ts");
  await server.until(/main.ts was not written/);
  expect(await (await fetch(server.url)).json()).toBe(1);
});

test("in Chromium, the tour's client calls its routes, uploads a file, reads streams and chats", async () => {
  const typewell = (...args) => launch(process.execPath, [COMMAND, ...args, "examples/tour/main.ts"], { cwd: ROOT });
  const [, url] = await typewell("run", "--port", "0").until(/Serving at ([^\s,"]+)/);
  const bundle = readFileSync(bundleWith((await typewell("client").ended).stdout), "utf8");
  const page = await open(`${url}/responses/html`);
  await page.route("**/bundle.js", (route) => route.fulfill({ body: bundle, contentType: "text/javascript" }));
  await page.context().addCookies([{ name: "api_key", value: "k", url }]);
  // As text, since Vitest rewrites an `import()` in a function.
  const result = await page.evaluate(`import("/bundle.js").then(async ({ createClient, callRoutes, transfer }) => {
    const api = createClient();
    const failed = (await callRoutes(api)).filter(({ ok }) => !ok).map(({ status }) => status);
    const rejected = await api.websocket("/app/chat/room", { query: { name: "" } }).catch(String);
    return { failed, rejected, ...(await transfer(api, new File(["hé"], "a.txt", { type: "text/plain" }))) };
  })`);
  expect(result).toEqual({
    ...TRANSFERRED,
    failed: [500, 409],
    rejected: expect.stringContaining("/app/chat/room failed"),
  });
  expect(page.errors).toEqual([]);
});
