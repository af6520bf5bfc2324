import { readdirSync, readFileSync } from "node:fs";
import { t } from "typewell/models";
import { expect, test } from "vitest";

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const reference = read("docs/reference/schemas.md");

test("the reference has a row for each kind", () => {
  expect(Object.keys(t).filter((kind) => !reference.includes(`| \`t.${kind}(`))).toEqual([]);
});

test("the reference names each issue type", () => {
  const files = readdirSync(new URL("../../src/models", import.meta.url), { recursive: true });
  const sources = files.filter((file) => file.endsWith(".ts")).map((file) => read(`src/models/${file}`));
  const types = Array.from(sources.join("").matchAll(/\bissueType(?:<[^(]*>)?\(\s*"(\w+)"/g), ([, type]) => type);
  expect(types).toContain("greater_than");
  // A mistake in a validator is thrown as a TypeError, and so is never an issue.
  expect(types.filter((type) => !reference.includes(`\`${type}\``))).toEqual(["misuse"]);
});
