import { cpSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { launch, ROOT } from "../system/project.js";
import { expectStarterToWork } from "./starter.js";
import { run, scratchFolder, succeed, tool, write } from "./support.js";

const scratch = scratchFolder();
const packed = join(scratch, "packed");
const started = join(scratch, "started");
const readmeApp = readFileSync(join(ROOT, "examples/manual/readme/main.ts"), "utf8");
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
let tarball = "";

beforeAll(async () => {
  await succeed("npm", ["pack", "--ignore-scripts", "--pack-destination", scratch]);
  tarball = join(scratch, readdirSync(scratch)[0]);
  mkdirSync(packed);
  await succeed("npm", ["init", "-y"], packed);
  await succeed("npm", ["install", tarball, `@types/node@${devDependencies["@types/node"]}`], packed);
  cpSync(packed, started, { recursive: true, verbatimSymlinks: true });
});

async function expectToServeReadmeApp(folder, file) {
  write(folder, { [file]: readmeApp });
  const [, url] = await launch("npx", ["typewell", "dev", file, "--port", "0"], { cwd: folder }).until(
    /Serving at ([^\s,"]+)/,
  );
  const body = '{"name":"Tea","price":"4.5"}';
  const response = await fetch(`${url}/items/1`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body,
  });
  expect(await response.json()).toEqual({ name: "Tea", price: 4.5, id: 1 });
  for (const page of ["/docs", "/redoc"]) {
    const assets = [...(await (await fetch(url + page)).text()).matchAll(/(?:src|href|url|document)="(\/[^"]+)"/g)];
    expect(assets.length).toBeGreaterThan(1);
    for (const [, asset] of assets)
      expect([asset, (await fetch(url + asset, { method: "HEAD" })).status]).toEqual([asset, 200]);
  }
}

test.each([
  ["main.ts", '{"type":"module"}'],
  ["main.ts", "{}"],
  ["main.ts", '{"type":"commonjs"}'],
  ["main.js", '{"type":"module"}'],
  ["main.js", "{}"],
  ["main.mjs", "{}"],
])("from the packed package, the README's app is served as %s beside the package.json %s", async (file, manifest) => {
  write(packed, { "package.json": manifest });
  await expectToServeReadmeApp(packed, file);
});

test("from the packed package, the starter works in the package.json of npm init", async () => {
  await expectStarterToWork(started);
});

test("from a git URL, the README's app is served, and the starter works in a bare package.json", async () => {
  const folder = join(scratch, "cloned");
  write(folder, { "package.json": "{}" });
  await succeed("npm", ["install", `git+${pathToFileURL(ROOT)}`], folder);
  await expectToServeReadmeApp(folder, "main.ts");
  await expectStarterToWork(folder);
});

test("installing compiles nothing native", () => {
  const files = readdirSync(join(packed, "node_modules"), { recursive: true });
  expect(files).toContain("typewell/dist/index.js");
  expect(files.filter((name) => name.endsWith("binding.gyp"))).toEqual([]);
});

test("a JSON API loads no other package", async () => {
  const script = `import { App, t } from "typewell";
    const app = new App();
    app.get("/{id}", { params: { id: t.int() }, response: t.int() }, ({ id }) => id);
    console.log(await (await app.fetch(new Request("http://localhost/7"))).text());`;
  const alone = join(scratch, "alone");
  cpSync(join(packed, "node_modules/typewell"), join(alone, "node_modules/typewell"), { recursive: true });
  expect(await succeed(process.execPath, ["--input-type=module", "-e", script], alone)).toBe("7\n");
});

test("where new Function is forbidden, schemas work and nothing is logged", async () => {
  const script = `import { t } from "typewell/models";
    const Item = t.object({ ids: t.array(t.int()) });
    console.log(Item.dumpJson(Item.parse({ ids: ["7"] })));`;
  const { output } = await run(
    process.execPath,
    ["--disallow-code-generation-from-strings", "--input-type=module", "-e", script],
    packed,
  );
  expect(output).toBe('{"ids":[7]}\n');
});

test("publint and attw find nothing", async () => {
  expect(await run(tool("publint"), ["--strict", tarball])).toMatchObject({
    status: 0,
    output: expect.stringContaining("All good"),
  });
  expect(await run(tool("attw"), ["--profile", "esm-only", "--no-definitely-typed", tarball])).toMatchObject({
    status: 0,
  });
});

test.each([
  ["5.9", tool("tsc"), ["es2023"]],
  ["5.9", tool("tsc"), ["esnext", "dom", "dom.iterable"]],
  ["7", join(ROOT, "node_modules/.bin/tsc"), ["es2023"]],
  ["7", join(ROOT, "node_modules/.bin/tsc"), ["esnext", "dom"]],
])(
  "under TypeScript %s, the types check without skipLibCheck, and declarations can be written (%#)",
  async (version, tsc, lib) => {
    const folder = join(packed, "checked");
    cpSync(join(ROOT, "examples/tour"), join(folder, "tour"), { recursive: true });
    for (const file of ["usage.ts", "exported.ts"]) cpSync(join(ROOT, "test/types", file), join(folder, file));
    const compilerOptions = {
      strict: true,
      noUncheckedIndexedAccess: true,
      declaration: true,
      module: "nodenext",
      types: ["node"],
      lib,
      outDir: "out",
    };
    write(folder, { "package.json": '{"type":"module"}', "tsconfig.json": JSON.stringify({ compilerOptions }) });
    expect(await succeed(tsc, ["--version"])).toContain(`Version ${version}.`);
    expect(await run(tsc, [], folder)).toMatchObject({ status: 0, output: "" });
    expect(readFileSync(join(folder, "out/exported.d.ts"), "utf8")).not.toMatch(/typewell\/dist|\bany\b/);
  },
);
