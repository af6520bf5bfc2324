#!/usr/bin/env node
// Runs generated schemas and inputs through Pydantic and the built package. Call it from the project's root.
//   differential-models.mjs [--python PATH] [--seed N] [--schemas N] [--inputs N]
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { difference, report } from "./compare.mjs";
import { generate } from "./generate-models.mjs";
import { answer } from "./model-answer.mjs";

const option = (fallback) => ({ type: "string", default: fallback });
const { values: options } = parseArgs({
  options: { python: option("python"), seed: option("1"), schemas: option("3000"), inputs: option("8") },
});
const library = await import(pathToFileURL("dist/index.js").href);

function record(groups) {
  const folder = mkdtempSync(join(tmpdir(), "typewell-differential-"));
  const file = join(folder, "cases.json");
  try {
    writeFileSync(file, JSON.stringify(groups));
    const recorder = fileURLToPath(new URL("record_models.py", import.meta.url));
    execFileSync(options.python, [recorder, file], { stdio: "inherit" });
    return JSON.parse(readFileSync(file, "utf8"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Python's sets have no order, so where a schema holds one, lists of scalars are compared sorted. */
function sorted(value) {
  if (typeof value !== "object" || value === null) return value;
  if (!Array.isArray(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, sorted(item)]));
  return value.every((item) => Object(item) !== item) ? value.toSorted() : value.map(sorted);
}

/** The differences that docs/reference/schemas.md lists, each with a test on the first difference that was found. */
const DOCUMENTED = {
  "long text is cut in an issue": ({ problem }) => /\/input: expected ".{150}/.test(problem),
  "a duration past its bound is echoed as it was sent": ({ problem }) => /\/input: expected "?-?P/.test(problem),
  "a number is finite": ({ actual }) =>
    actual.issues?.some(({ type, input }) => type === "finite_number" && input === "NaN"),
  "nothing may follow a duration's microseconds": ({ actual }) =>
    actual.issues?.some(({ type, input }) => type === "time_delta_parsing" && /\.\d{6,}\D/.test(input)),
  "no sign follows an integer's leading zeros": ({ input }) => /"[ +]*0[0_]*[+-]\d+ ?"/.test(JSON.stringify(input)),
  "a Unix time is scaled once": ({ input }) => /\d{6}\.\d*e\d/.test(JSON.stringify(input)),
  "a duration beside a number in a union is a number": ({ problem }) => /expected "-?P.*, got -?\d/.test(problem),
  "no extra takes a field's name": ({ problem, group }) => {
    const name = /^\/value.*\/([abc]): /.exec(problem)?.[1];
    return new RegExp(`alias: "${name}-key".*extra: "allow"`).test(group.typewell);
  },
  "a boolean is no IP address": ({ actual }) =>
    actual.issues?.some(({ type, input }) => type === "ip_any_address" && typeof input === "boolean"),
};

const excused = new Map();
const results = record(generate(Number(options.seed), Number(options.schemas), Number(options.inputs))).flatMap(
  (group) =>
    group.cases.map(({ input, expect }) => {
      const actual = answer(library, group, input);
      const tidy = (given) => (group.hasSet && "value" in given ? sorted(given) : given);
      const problem = actual.threw ?? difference(tidy(expect), tidy(actual));
      const found = { problem, group, input, expect, actual };
      const reason = problem && Object.keys(DOCUMENTED).find((key) => DOCUMENTED[key](found));
      if (reason) excused.set(reason, (excused.get(reason) ?? 0) + 1);
      const name = `${group.typewell} <- ${JSON.stringify(input)}`;
      return { topic: "value" in expect ? "accepted" : "refused", name, problem: reason ? undefined : problem };
    }),
);
for (const [reason, count] of excused) console.log(`documented, ${count} times: ${reason}`);
process.exitCode = report(results.sort((a, b) => a.name.length - b.name.length));
