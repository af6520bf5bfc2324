// Runs the tests of the server and the command on one major version of Node, after a build: run.mjs 26 [flags]
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** What depends most on Node's own HTTP server, streams, module hooks and cluster. */
const TESTS = [
  "test/server/",
  "test/node/",
  "test/process/",
  "test/http/",
  "test/routing/websockets",
  "test/routing/responses/",
  "test/routing/parameters/bodies",
  "test/routing/parameters/forms",
  "test/system/command",
  "test/system/compressed-bodies",
  "test/system/logs.test",
  "test/system/monorepo",
  "test/system/processes",
  "test/system/reload",
  "test/system/starting",
];

const [major, ...flags] = process.argv.slice(2);
const node = fileURLToPath(new URL(`node_modules/node-${major}/bin/node`, import.meta.url));
if (!existsSync(node)) spawnSync("npm", ["ci"], { cwd: new URL(".", import.meta.url), stdio: "inherit" });
if (!existsSync(node)) {
  console.error("Name a version that test/node-versions/package.json lists, such as 26.");
  process.exit(2);
}
const projects = ["--project=unit", "--project=system", "--project=node-http"];
const vitest = ["node_modules/vitest/vitest.mjs", "run", ...projects, ...TESTS, ...flags];
const { status } = spawnSync(node, vitest, { cwd: new URL("../..", import.meta.url), stdio: "inherit" });
process.exit(status ?? 1);
