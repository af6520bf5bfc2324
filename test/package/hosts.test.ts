import { once } from "node:events";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { beforeAll, expect, test, vi } from "vitest";
import { freePort, launch, ROOT } from "../system/project.js";
import { expectDocsPages, installPacked } from "./packed.js";
import { run, scratchFolder, tool, write } from "./support.js";

const project = scratchFolder();
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const OWN_PACKAGES = join(ROOT, "test/package/node_modules");

beforeAll(async () => {
  for (const name of ["NEXT_TELEMETRY_DISABLED", "DENO_NO_UPDATE_CHECK", "DO_NOT_TRACK"]) vi.stubEnv(name, "1");
  await installPacked(project);
  for (const name of ["next", "react", "react-dom", "typescript", "@types", "@cloudflare"])
    symlinkSync(join(OWN_PACKAGES, name), join(project, "node_modules", name));
  write(project, {
    "manual.ts": read("examples/manual/bun-and-deno/main.ts"),
    "loopback.ts":
      'import manual from "./manual.ts";\nexport default Object.assign(manual, { hostname: "127.0.0.1" });',
    "host.ts": read("test/package/apps/fetch-host.ts"),
  });
});

const RUNTIMES = {
  Bun: { program: tool("bun"), run: ["--no-install"], serve: (port) => ["--no-install", "--port", port] },
  Deno: {
    program: tool("deno"),
    run: ["run", "--allow-all", "--no-lock"],
    serve: (port) => ["serve", "--allow-all", "--no-lock", "--host", "127.0.0.1", "--port", port],
  },
};

/** Gives the response's JSON, and the address that it was asked from. */
async function ask(url) {
  const [response] = await once(get(url, { agent: false }), "response");
  const port = response.socket.localPort;
  return { body: await json(response), port };
}

test.describe.each(Object.keys(RUNTIMES))("on %s", (name) => {
  const { program, run, serve } = RUNTIMES[name];

  test("the manual's default export is served, and knows the client's address", async () => {
    const port = await freePort();
    await launch(program, [...serve(`${port}`), "loopback.ts"], { cwd: project }).until(`:${port}`);
    const { body, port: from } = await ask(`http://127.0.0.1:${port}/address`);
    expect(body).toEqual({ host: expect.stringMatching(/^(::ffff:)?127\.0\.0\.1$/), port: from });
  });

  test("streams and background tasks keep the client's address and the async context; logs, cookies and docs work", async () => {
    const port = await freePort();
    const host = launch(program, [...run, "host.ts"], { cwd: project, env: { PORT: port } });
    await host.until(/Serving/);
    const url = `http://127.0.0.1:${port}`;
    const response = await fetch(`${url}/rows`, { headers: { "x-caller": "ada" } });
    expect(response.headers.get("set-cookie")).toContain("seen=1");
    expect(await response.text()).toBe('"ada"\n"ada"\n');
    await host.until(/"caller":"ada","host":"127.0.0.1","msg":"background"/);
    await expectDocsPages(url);
  });
});

test.each([
  ["Bun", "bun", "Bun.serve({ fetch: app.fetch });"],
  ["Deno", "deno", "Deno.serve(app.fetch); ({ fetch: app.fetch }) satisfies Deno.ServeDefaultExport;"],
  ["Workers", "@cloudflare/workers-types", "export default app satisfies ExportedHandler<{ KEY: string }>;"],
])("app.fetch has the type of a handler on %s", async (name, types, use) => {
  const lib = types === "deno" ? ["esnext", "dom"] : ["esnext"];
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    module: "nodenext",
    lib,
    types: [types, "node"],
  };
  write(join(project, name), {
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "main.ts": `import { App } from "typewell";
      const app = new App();
      // @ts-expect-error: it is not \`any\`.
      app.fetch(1);
      ${use}`,
  });
  expect(await run(join(ROOT, "node_modules/.bin/tsc"), [], join(project, name))).toMatchObject({
    status: 0,
    output: "",
  });
});

test("Next.js checks the types of the manual's route handler, builds it and serves it", async () => {
  cpSync(join(ROOT, "examples/next"), project, { recursive: true });
  write(project, {
    "tsconfig.json": JSON.stringify({
      compilerOptions: { strict: true, types: ["node"] },
      include: ["app", "next-env.d.ts"],
    }),
    // Turbopack follows no link out of its root.
    "next.config.js": read("examples/next/next.config.js").replace("{", '{ turbopack: { root: "/" },'),
    "app/direct/[id]/route.ts": 'import { app } from "../../../api";\nexport const GET = app.fetch;',
  });
  const next = join(project, "node_modules/next/dist/bin/next");
  const built = await run(process.execPath, [next, "build"], project);
  expect(built).toMatchObject({ status: 0, output: expect.stringContaining("TypeScript") });
  expect(built.output).not.toMatch(/warning/i);

  const port = await freePort();
  const server = launch(process.execPath, [next, "start", "-H", "127.0.0.1", "-p", port], { cwd: project });
  await server.until(/Ready/);
  const url = `http://127.0.0.1:${port}`;
  const response = await fetch(`${url}/api/orders/7`, { method: "POST" });
  expect([await response.json(), response.headers.get("set-cookie")]).toEqual([
    { id: 7 },
    expect.stringContaining("order=7"),
  ]);
  await server.until(/"id":7,"msg":"Mailed a receipt"/);
  expect((await fetch(`${url}/api/orders/x`, { method: "POST" })).status).toBe(422);
  expect(await (await fetch(`${url}/direct/1`)).json()).toEqual({ detail: "Not Found" });
  await expectDocsPages(url, "/api");
  expect((await (await fetch(`${url}/api/openapi.json`)).json()).components.schemas).toHaveProperty("Order");
});
