import { readFileSync } from "node:fs";
import * as library from "typewell/models";
import { describe, expect, test } from "vitest";
import { difference } from "../parity/compare.mjs";
import { answer } from "../parity/model-answer.mjs";

describe.each(["model-cases.json", "model-cases-more.json"])("Pydantic's answers in %s", (file) => {
  const groups = JSON.parse(readFileSync(new URL(`../parity/${file}`, import.meta.url), "utf8"));
  for (const group of groups) {
    for (const { input, expect: recorded } of group.cases) {
      test(`${group.typewell.split("\n").at(-1).slice(7, 90)} <- ${JSON.stringify(input).slice(0, 80)}`, () => {
        const actual = answer(library, group, input);
        expect(actual.threw ?? difference(recorded, actual)).toBeUndefined();
      });
    }
  }
});
