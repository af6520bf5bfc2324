import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { checksumsOf, namesIn, node, ROOT, readJson, releases, typeCheck } from "./releases.js";

/** An import of every name in a report. A member of a namespace, such as `t.int`, is left to signatures.ts. */
function importOf(report, specifier) {
  const names = [...report.matchAll(/^\/\/ (\w+)|^(\w+)[\w.]*: see /gm)].map(([, own, passedOn]) => own ?? passedOn);
  expect(names).not.toEqual([]);
  return `import type {\n${[...new Set(names)].join(",\n")}\n} from "${specifier}";\n`;
}

describe.each(releases())("%s", (_, folder) => {
  test("no frozen file has been edited, added or removed", () => {
    expect(checksumsOf(folder)).toBe(readFileSync(join(folder, "SHA256SUMS"), "utf8"));
  });

  test("every name in its API report is still exported", async () => {
    const project = mkdtempSync(join(tmpdir(), "typewell-release-"));
    onTestFinished(() => rmSync(project, { recursive: true, force: true }));
    mkdirSync(join(project, "node_modules"));
    symlinkSync(ROOT, join(project, "node_modules/typewell"));
    symlinkSync(join(ROOT, "node_modules/@types"), join(project, "node_modules/@types"));
    cpSync(join(folder, "tsconfig.json"), join(project, "tsconfig.json"));
    for (const file of namesIn(join(folder, "api"), /\.txt$/)) {
      const entry = file.replace(".txt", "");
      const report = readFileSync(join(folder, "api", file), "utf8");
      writeFileSync(
        join(project, `${entry}.mts`),
        importOf(report, entry === "typewell" ? entry : `typewell/${entry}`),
      );
    }
    await expect(typeCheck(project)).resolves.toBe("");
  });

  test.each(Object.entries(readJson(folder, "api/values.json")))(
    "no value of %s is gone",
    async (specifier, values) => {
      const program = `console.log(JSON.stringify(Object.keys(await import("${specifier}"))))`;
      const today = JSON.parse(await node(["--input-type=module", "--eval", program]));
      expect(values.filter((name) => !today.includes(name))).toEqual([]);
    },
  );

  test("its programs, and a use of each of its signatures, still compile", async () => {
    await expect(typeCheck(folder)).resolves.toBe("");
  });
});
