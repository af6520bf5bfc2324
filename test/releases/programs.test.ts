import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { namesIn, releases, runProgram } from "./releases.js";

const ENDS_WITH_OK = /(^|\n)ok\n$/;

describe.each(releases())("%s", (_, folder) => {
  test.each(namesIn(join(folder, "programs"), /\.ts$/))("programs/%s still works", async (file) => {
    expect(await runProgram(join(folder, "programs", file))).toMatch(ENDS_WITH_OK);
  });

  test.each(namesIn(join(folder, "stored"), /\.ts$/))("what stored/%s wrote still opens", async (file) => {
    expect(await runProgram(join(folder, "stored", file))).toMatch(ENDS_WITH_OK);
  });
});
