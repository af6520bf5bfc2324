import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { templates } from "typewell/templates";
import { expect, onTestFinished, test, vi } from "vitest";
import { folderWith } from "../support/folder-with.js";

/** Bundles a program that renders a page, and runs it in a folder with no `node_modules`. */
async function runBundle(format, flags = []) {
  const folder = folderWith({ "page.html": "{% include 'part.html' %}", "part.html": "{{ '<' * 2 }}" });
  const outfile = join(folder, format === "esm" ? "main.mjs" : "main.cjs");
  const contents = `import { templates } from "./index.ts"; console.log(templates(".").renderText("page.html"));`;
  const resolveDir = fileURLToPath(new URL("../../src/templates", import.meta.url));
  await build({ stdin: { contents, resolveDir }, bundle: true, platform: "node", format, outfile, logLevel: "error" });
  return spawnSync(process.execPath, [...flags, outfile], { cwd: folder, encoding: "utf8" });
}

test.each(["cjs", "esm"])("templates render from a bundle: %s", { timeout: 60_000 }, async (format) => {
  expect(await runBundle(format)).toMatchObject({ stdout: "&lt;&lt;\n", stderr: "" });
});

test.each(["cjs", "esm"])("without new Function, rendering says so: %s", { timeout: 60_000 }, async (format) => {
  const { stderr } = await runBundle(format, ["--disallow-code-generation-from-strings"]);
  expect(stderr).toContain("Error: Templates are compiled with `new Function`, which this runtime forbids.");
});

test("on Workers, a folder that is not found is put down to the missing file system", () => {
  vi.stubGlobal("navigator", { userAgent: "Cloudflare-Workers" });
  onTestFinished(() => vi.unstubAllGlobals());
  expect(() => templates("views")).toThrow("Templates need a file system");
});
