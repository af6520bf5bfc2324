import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder-with.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Runs steps as .ci/run does, and gives the last line and the exit status. */
function run(steps, files = {}) {
  const script = `set -euo pipefail; source "$ROOT/.ci/steps.sh"; ${steps}`;
  const options = { cwd: folderWith(files), env: { ...process.env, ROOT }, encoding: "utf8" };
  const { stdout, status } = spawnSync("bash", ["-c", script], options);
  return [stdout.trimEnd().split("\n").at(-1), status];
}

const vitest = (passed, failed) => JSON.stringify({ numPassedTests: passed, numFailedTests: failed, testResults: [] });
const junit = (cases) => `<testsuites><testsuite>${cases}</testsuite></testsuites>`;

const FILES = {
  // A runner that copies a report to the path in its last argument, and exits with a status.
  "runner.sh": 'for path; do :; done; cp "$1" "$(echo "$path" | cut -d= -f2)"; exit "$2"',
  good: vitest(3, 0),
  bad: vitest(1, 2),
  none: vitest(0, 0),
  "good.xml": junit('<testcase name="a"/><testcase name="b"></testcase><testcase><skipped/></testcase>'),
  "bad.xml": junit("<testcase/><testcase><failure/><failure/></testcase><testcase><error/></testcase>"),
  "cut.xml": "<testsuites><testsuite><testcase/>",
};
const GOOD = "vitest_step good sh runner.sh good 0";

test.each([
  ["runners are summed", `check a true; ${GOOD}; schemathesis_step b sh runner.sh good.xml 0`, "5 passed, 0 failed", 0],
  ["steps go on after failed tests", `vitest_step a sh runner.sh bad 1; ${GOOD}`, "4 passed, 2 failed", 1],
  ["a JUnit case fails once", "schemathesis_step a sh runner.sh bad.xml 1", "1 passed, 2 failed", 1],
  ["a report outweighs a good status", "vitest_step a sh runner.sh bad 0", "1 passed, 2 failed", 1],
  ["a bad status outweighs a report", "vitest_step a sh runner.sh good 1", "3 passed, 1 failed", 1],
  ["a failed check counts", `check a false; ${GOOD}`, "3 passed, 1 failed", 1],
  ["a missing report is a failure", `vitest_step a true; ${GOOD}`, "3 passed, 1 failed", 1],
  ["a report that is cut off is a failure", "schemathesis_step a sh runner.sh cut.xml 0", "0 passed, 1 failed", 1],
  ["a runner that ran no test is a failure", `vitest_step a sh runner.sh none 0; ${GOOD}`, "3 passed, 1 failed", 1],
  ["a run without tests fails", "check a true", "0 passed, 0 failed", 1],
  ["a failed set-up still ends with the total", `false; ${GOOD}`, "0 passed, 1 failed", 1],
  ["a run that is stopped fails", `${GOOD}; kill $$`, "3 passed, 1 failed", 1],
  ["a step cannot hide one of the same name", `${GOOD}; check good true`, "3 passed, 1 failed", 1],
])("%s", (_, steps, line, status) => {
  expect(run(steps, FILES)).toEqual([line, status]);
});

test("Vitest's own report is read, with a file that cannot be loaded", () => {
  const files = {
    "a.test.js": 'test("a", () => {}); test("b", () => {}); test.skip("c"); test("d", () => expect(1).toBe(2));',
    "b.test.js": 'throw new Error("broken");',
  };
  const step = `vitest_step real "${join(ROOT, "node_modules/.bin/vitest")}" run --globals --maxWorkers=1`;
  expect(run(step, files)).toEqual(["2 passed, 2 failed", 1]);
});
