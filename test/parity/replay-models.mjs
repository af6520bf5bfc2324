#!/usr/bin/env node
// Runs Pydantic's recorded cases through the built package. Call it from the project's root.
//   replay-models.mjs [--cases FILE] [--topics a,b]
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { difference, report } from "./compare.mjs";
import { answer } from "./model-answer.mjs";

const { values: options } = parseArgs({ options: { cases: { type: "string" }, topics: { type: "string" } } });
const groups = JSON.parse(readFileSync(options.cases ?? new URL("model-cases.json", import.meta.url), "utf8"));
const library = await import(pathToFileURL("dist/index.js").href);

const results = groups
  .filter((group) => !options.topics || options.topics.split(",").includes(group.topic))
  .flatMap((group) =>
    group.cases.map(({ input, expect }) => {
      const name = `${group.typewell.split("\n").at(-1).slice(0, 90)} <- ${JSON.stringify(input)}`;
      const actual = answer(library, group, input);
      return { topic: group.topic, name, problem: actual.threw ?? difference(expect, actual) };
    }),
  );
process.exitCode = report(results);
