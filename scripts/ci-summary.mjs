// Prints the totals of .ci/run, and fails unless some tests passed and nothing failed.
// For each step, the folder holds NAME.status with its exit status. A test runner's step also has NAME.json from
// Vitest or NAME.xml from Schemathesis, which is empty if the runner wrote no report.
import { readdirSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";

const READERS = {
  ".json"(text) {
    const { numPassedTests, numFailedTests, testResults } = JSON.parse(text);
    // A file that cannot be loaded, or whose hook throws, fails without a failed test.
    const hasFailed = ({ status }) => status === "failed";
    const broken = testResults.filter((file) => hasFailed(file) && !file.assertionResults.some(hasFailed));
    return { passed: numPassedTests, failed: numFailedTests + broken.length };
  },
  ".xml"(text) {
    if (!text.includes("</testsuites>")) throw new Error("it is not a whole JUnit report");
    // The totals in its attributes count each failure, and one case may have several.
    const cases = text.split(/<testcase\b/).slice(1);
    const failed = cases.filter((each) => /<(failure|error)\b/.test(each));
    const passed = cases.filter((each) => !/<(failure|error|skipped)\b/.test(each));
    return { passed: passed.length, failed: failed.length };
  },
};

const [folder] = process.argv.slice(2);
const files = readdirSync(folder).map((file) => parse(file));
const read = ({ base }) => readFileSync(join(folder, base), "utf8");

/** A step that goes wrong in any way counts as at least one failure. */
function resultOf(step) {
  const report = files.find(({ name, ext }) => name === step.name && ext in READERS);
  const status = read(step).trim();
  let counts;
  try {
    counts = report ? READERS[report.ext](read(report)) : { passed: 0, failed: 0 };
  } catch (error) {
    return { passed: 0, failed: 1, note: `its report cannot be read (${error.message})` };
  }
  const { passed, failed } = counts;
  if (failed > 0) return { passed, failed, note: "tests failed" };
  if (status !== "0") return { passed, failed: 1, note: `it ended with status ${status}` };
  return report && passed === 0 ? { passed, failed: 1, note: "it ran no test" } : counts;
}

const total = { passed: 0, failed: 0 };
for (const step of files.filter(({ ext }) => ext === ".status")) {
  const { passed, failed, note } = resultOf(step);
  if (note) console.log(`FAILED ${step.name}: ${note}`);
  total.passed += passed;
  total.failed += failed;
}
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.passed > 0 && total.failed === 0 ? 0 : 1;
