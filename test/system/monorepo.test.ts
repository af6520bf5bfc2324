import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { appWith, eventually, get, json, project } from "./project.js";

const tsconfig = (compilerOptions, rest = {}) => JSON.stringify({ compilerOptions, ...rest });
const ALIAS = { paths: { "@/*": ["./src/*"] } };
const word = (text) => `export const word = "${text}";`;
/** A legacy decorator gets three arguments, and a standard one two. */
const DECORATED = `export let decorators = "";
function note(...args: unknown[]) { decorators = args.length === 3 ? "legacy" : "standard"; }
class Service { @note greet() {} }`;

/** An app in apps/api that imports the workspace package packages/db. `dev` and `run` start in the app's folder. */
function monorepo(files = {}) {
  const repo = project({
    "apps/api/package.json": '{"type":"module"}',
    "apps/api/tsconfig.json": tsconfig(ALIAS),
    "apps/api/src/word.ts": word("app"),
    "apps/api/main.ts": appWith(`import * as db from "db"; import { word } from "@/word";\n${DECORATED}
      app.get("/", () => ({ app: [word, decorators], db: [db.word, db.decorators] }));
      app.get("/fail", () => db.fail());`),
    "packages/db/package.json": '{"name":"db","type":"module","exports":"./src/index.ts"}',
    "packages/db/tsconfig.json": tsconfig(ALIAS),
    "packages/db/src/index.ts": `export { word } from "@/word";\n${DECORATED}
export function fail(): never { throw new Error("On purpose"); }`,
    "packages/db/src/word.ts": word("db"),
    ...files,
  });
  mkdirSync(join(repo.folder, "apps/api/node_modules"));
  symlinkSync(join(repo.folder, "packages/db"), join(repo.folder, "apps/api/node_modules/db"));
  const command = (line) => repo.shell('cd apps/api && exec "$@"', `${line} --port 0`);
  async function serve(line) {
    const server = command(line);
    return { ...server, url: (await server.until(/Serving at ([^\s,"]+)/))[1] };
  }
  return { ...repo, command, serve };
}

const LEGACY = { ...ALIAS, experimentalDecorators: true };

test.each([
  ["the package's", { "packages/db/tsconfig.json": tsconfig(LEGACY) }, "standard", "legacy"],
  ["the app's", { "apps/api/tsconfig.json": tsconfig(LEGACY) }, "legacy", "standard"],
  [
    "a base that the package extends",
    {
      "base.json": '{ // Shared\n"compilerOptions": { "experimentalDecorators": true, } }',
      "packages/db/tsconfig.json": tsconfig(ALIAS, { extends: "../../base.json" }),
    },
    "standard",
    "legacy",
  ],
  [
    "a project that the package refers to",
    {
      "packages/db/tsconfig.json": tsconfig({}, { files: [], references: [{ path: "./tsconfig.lib.json" }] }),
      "packages/db/tsconfig.lib.json": tsconfig(LEGACY, { include: ["src"] }),
    },
    "standard",
    "legacy",
  ],
])("each file has its own paths and decorators, with legacy ones in %s", async (_, files, inApp, inPackage) => {
  const { url, seen } = await monorepo(files).serve("run");
  expect(await json(url)).toEqual({ app: ["app", inApp], db: ["db", inPackage] });
  expect(seen.stderr).toBe("");
});

test("an installed package comes before the app's alias, which is the last resort", async () => {
  const { serve } = monorepo({
    "apps/api/tsconfig.json": tsconfig({
      paths: { ...ALIAS.paths, words: ["./src/word.ts"], only: ["./src/word.ts"] },
    }),
    "node_modules/words/index.js": 'exports.word = "installed";',
    "packages/db/src/word.ts": `import { word as a } from "words"; import { word as b } from "only";
      export const word = a + " " + b;`,
  });
  expect((await json((await serve("run")).url)).db[0]).toBe("installed app");
});

test("a package never gets the app's file for an alias of its own", async () => {
  const { command } = monorepo({
    "apps/api/src/secret.ts": "",
    "packages/db/src/word.ts": 'export * from "@/secret";',
  });
  expect(await command("run").ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Cannot find "@\/secret", imported from .*word.ts.*db.tsconfig.json/),
  });
});

test("a package whose tsconfig.json cannot be read still loads, with a warning", async () => {
  const { serve } = monorepo({ "packages/db/tsconfig.json": '{ "extends": "not-installed/base.json" }' });
  await (await serve("run")).until(/Warning: .*db.tsconfig.json cannot be read.*not-installed/);
});

test.each(["apps/api", "packages/db"])("dev warns once of emitDecoratorMetadata in %s", async (folder) => {
  const { serve } = monorepo({ [`${folder}/tsconfig.json`]: tsconfig({ ...LEGACY, emitDecoratorMetadata: true }) });
  const { stderr } = await (await serve("dev")).stop();
  expect(stderr).toMatch(/^Warning: \S*tsconfig.json sets emitDecoratorMetadata.*build with tsc.*\n$/);
});

test("dev restarts when an imported package changes, even one that did not load, and for no other", async () => {
  const { command, write } = monorepo({ "packages/db/src/word.ts": "export const = ;", "packages/ui/a.ts": "" });
  const server = command("dev");
  await server.until(/word.ts:1:13[\s\S]*Waiting for a change/);
  write("packages/db/src/word.ts", word("fixed"));
  const [, url] = await server.until(/Serving at ([^,]+)/);
  expect((await get(`${url}/fail`)).body).toMatch(/On purpose\n.*index.ts:5:39/);
  write("packages/ui/a.ts", "// changed");
  write("packages/db/tsconfig.json", tsconfig(LEGACY));
  await eventually(() => json(url).catch(String)).toMatchObject({ db: ["fixed", "legacy"] });
  expect(server.seen.stdout).not.toContain("a.ts changed");
});

test.each([
  ["main.js", appWith('import { word } from "../../shared/word.cjs"; app.get("/", () => word);')],
  ["main.js", appWith('import word from "./old.cjs"; app.get("/", () => word);')],
])("dev %s restarts for a file outside its folder (%#)", async (main, source) => {
  const { serve, write } = monorepo({
    [`apps/api/${main}`]: source,
    "apps/api/old.cjs": 'module.exports = require("../../shared/word.cjs").word;',
    "shared/word.cjs": 'exports.word = "one";',
  });
  const { url } = await serve(`dev ${main}`);
  write("shared/word.cjs", 'exports.word = "two";');
  await eventually(() => json(url).catch(String)).toBe("two");
});

test("a bundle of an app that calls serve has no compiler in it", async () => {
  const { folder } = project({ "main.js": appWith('import { serve } from "typewell"; await serve(app);') });
  const options = { bundle: true, platform: "node", format: "esm", write: false, metafile: true, logLevel: "silent" };
  const { metafile } = await build({ ...options, entryPoints: [join(folder, "main.js")] });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs).toContainEqual(expect.stringContaining("load-app.js"));
  expect(inputs.filter((path) => /node_modules\/(tsx|esbuild|get-tsconfig)\//.test(path))).toEqual([]);
});
