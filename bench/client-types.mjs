// What a typed client costs the compiler: the type instantiations of a file that calls every route, beside Hono's `hc`.
// It counts and does not time, so the figures are the same on any machine.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { table } from "./support/report.mjs";

const fromHere = (path) => fileURLToPath(new URL(path, import.meta.url));
const SIZES = [100, 1000];
/** Hono's types overflow on one long chain, so its routes come in sub-apps, as its guide advises. */
const GROUP = 20;

const times = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
const pathOf = (index, id) => `/g${Math.floor(index / GROUP)}/r${index}/${id}`;

// Each route has a path parameter, a query, a body, a response and a 404, and models of its own.
const typewellApp = (count) => `import { App, model, t } from "typewell";
export const app = new App();
${times(
  count,
  (n) => `class New${n} extends model({ name: t.string(), field${n}: t.number() }) {}
class Item${n} extends New${n}.extend({ id: t.int() }) {}
app.put("${pathOf(n, "{id}")}", { params: { id: t.int(), q: t.string(), item: New${n} }, response: Item${n}, throws: [404] }, ({ id, item }) => ({ id, ...item }));`,
)}`;

const typewellCaller = (count) => `import { createClient } from "./api.js";
const api = createClient();
${times(
  count,
  (n) => `export async function call${n}(): Promise<number | string> {
  const result = await api.put("${pathOf(n, "{id}")}", { path: { id: 1 }, query: { q: "a" }, body: { name: "a", field${n}: 1 } });
  return result.ok ? result.data.field${n} : result.status === 404 ? result.error.detail : "";
}`,
)}`;

const honoRoute = (
  n,
) => `  .put("/r${n}/:id", zValidator("query", z.object({ q: z.string() })), zValidator("json", z.object({ name: z.string(), field${n}: z.number() })),
    (c) => c.req.param("id") === "0" ? c.json({ detail: String("Not found") }, 404) : c.json({ id: Number(c.req.param("id")), ...c.req.valid("json") }, 200))`;

const honoApp = (count) => `import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { z } from "zod";
${times(count / GROUP, (group) => `const g${group} = new Hono()\n${times(GROUP, (n) => honoRoute(group * GROUP + n))};`)}
export const app = new Hono()
${times(count / GROUP, (group) => `  .route("/g${group}", g${group})`)};`;

const honoCaller = (count, from) => `import { hc } from "hono/client";
import type { app } from "${from}";
const api = hc<typeof app>("/");
${times(
  count,
  (n) => `export async function call${n}(): Promise<number | string> {
  const response = await api.g${Math.floor(n / GROUP)}.r${n}[":id"].$put({ param: { id: "1" }, query: { q: "a" }, json: { name: "a", field${n}: 1 } });
  return response.status === 200 ? (await response.json()).field${n} : response.status === 404 ? (await response.json()).detail : "";
}`,
)}`;

// Under node_modules/ the files would be taken for a library's, and outside bench/ they would not find Hono.
const folder = mkdtempSync(fromHere(".client-types-"));

function run(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 1e8,
  });
  if (status !== 0) throw new Error(`${args.join(" ")} ended with ${status}:\n${(stdout + stderr).slice(0, 2000)}`);
  return stdout;
}

function write(files) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

/** Compiles one file with what it imports, and returns the number of instantiations. */
function compile(file, options = { noEmit: true }) {
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    module: "nodenext",
    target: "es2022",
    types: [],
    ...options,
  };
  write({ "tsconfig.json": JSON.stringify({ compilerOptions, files: [file] }) });
  // Several checkers would each count the types that they share.
  const report = run(fromHere("../node_modules/typescript/bin/tsc"), "--extendedDiagnostics", "--singleThreaded");
  return Number(/Instantiations:\s+(\d+)/.exec(report)[1]);
}

const CLIENTS = {
  typewell(count) {
    write({ "main.ts": typewellApp(count), "caller.ts": typewellCaller(count) });
    run(fromHere("../dist/cli/main.js"), "client", "main.ts", "--out", "api.ts");
    return compile("caller.ts");
  },
  "Hono's `hc`, from the server's source"(count) {
    write({ "server.ts": honoApp(count), "caller.ts": honoCaller(count, "./server.js") });
    return compile("caller.ts");
  },
  "Hono's `hc`, from declarations built beforehand"(count) {
    write({ "server.ts": honoApp(count), "caller.ts": honoCaller(count, "./built/server.js") });
    mkdirSync(join(folder, "built"), { recursive: true });
    compile("server.ts", { declaration: true, emitDeclarationOnly: true, outDir: "built", rootDir: "." });
    return compile("caller.ts");
  },
};

try {
  const counts = Object.entries(CLIENTS).map(([name, measure]) => [name, ...SIZES.map(measure)]);
  const [[, small, large], ...peers] = counts;
  const rows = counts.map(([name, few, many]) => [
    name,
    few.toLocaleString("en"),
    many.toLocaleString("en"),
    (many / few).toFixed(1),
    (many / large).toFixed(1),
  ]);
  table(
    "Type instantiations of a caller",
    ["Client", "100 routes", "1,000 routes", "Growth", "× typewell at 1,000"],
    rows,
  );
  if (large > 12 * small || peers.some(([, , many]) => many <= large)) {
    console.error("\nThe client must grow at most 12 times, and cost less than Hono's.");
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
