import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../system/project.js";
import { run, scratchFolder, succeed, write } from "./support.js";

const project = scratchFolder();
const elsewhere = scratchFolder();

// A project with the packed package, and with this checkout's Express and the rest beside it.
beforeAll(async () => {
  await succeed("npm", ["pack", "--ignore-scripts", "--pack-destination", project]);
  const [tarball] = readdirSync(project);
  mkdirSync(join(project, "node_modules/typewell"), { recursive: true });
  await succeed("tar", ["-xzf", tarball, "--strip-components=1", "-C", "node_modules/typewell"], project);
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((each) => each[0] !== "."))
    symlinkSync(join(ROOT, "node_modules", name), join(project, "node_modules", name));
  write(project, { "package.json": '{"type":"module"}' });
  for (const path of ["test/node", "test/parity", "test/support", "test/server/support.ts", "examples"])
    cpSync(join(ROOT, path), join(project, path), { recursive: true });
});

test("the tests of typewell/node pass against the packed package", async () => {
  const args = ["node_modules/vitest/vitest.mjs", "run", "test/node/", "--testTimeout=60000", "--no-color"];
  const { status, output } = await run(process.execPath, args, project);
  expect(status, output).toBe(0);
  expect(output).toMatch(/Tests +\d+ passed \(/);
});

const BANNER = 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);';

test.each([
  ["cjs", "main.cjs", ""],
  ["esm", "main.mjs", BANNER],
])("both adapters run from a bundle in %s, with no node_modules", async (format, file, banner) => {
  const contents = `import helmet from "helmet";
    import { fromNode } from "typewell/node";
    import { app, handler } from "./examples/manual/lambda/handler.ts";
    app.use(fromNode(helmet()));
    const event = { version: "2.0", rawPath: "/orders", headers: {}, requestContext: { http: { method: "POST" } } };
    handler(event, {}).then(({ statusCode, headers }) => console.log(statusCode, headers["x-frame-options"]));`;
  const outfile = join(elsewhere, file);
  const stdin = { contents, resolveDir: project };
  buildSync({ stdin, outfile, format, banner: { js: banner }, bundle: true, platform: "node", logLevel: "error" });
  expect(await succeed(process.execPath, [file], elsewhere)).toBe("Receipt sent\n202 SAMEORIGIN\n");
});
