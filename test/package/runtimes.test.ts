import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, freePort, launch, ROOT } from "../system/project.js";
import { run, tool } from "./support.js";

const cases = JSON.parse(readFileSync(join(ROOT, "test/parity/http-cases.json"), "utf8"));
const HOST = "test/package/fetch-host.mjs";

test.each([
  ["this Node", process.execPath, [COMMAND, "run", "examples/tour/main.ts"]],
  ["Node 24", tool("node"), [COMMAND, "run", "examples/tour/main.ts"]],
  ["Bun", tool("bun"), ["--no-install", HOST]],
  // The tour names its own .ts files with .js, as TypeScript asks.
  ["Deno", tool("deno"), ["run", "--allow-all", "--no-lock", "--unstable-sloppy-imports", HOST]],
])("on %s, the tour answers as FastAPI does", async (_, program, args) => {
  const port = `${await freePort()}`;
  await launch(program, args, { cwd: ROOT, env: { PORT: port, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" } }).until(
    /Serving at/,
  );
  expect((await run(process.execPath, ["test/parity/replay-http.mjs", port])).stdout).toContain(
    `\n${cases.length} passed, 0 failed`,
  );
  expect(await run(process.execPath, ["test/parity/replay-openapi.mjs", port])).toMatchObject({ status: 0 });
});
