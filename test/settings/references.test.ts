// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are references in .env files
import { dirname } from "node:path";
import { model, settings, t } from "typewell";
import { afterEach, describe, expect, test, vi } from "vitest";
import { environmentWith } from "../../src/process/env-file.js";
import { fileWith } from "./files.js";

afterEach(() => vi.unstubAllEnvs());

function stub(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

const Config = model({ zzOut: t.string().default("default") });
const read = (files, options = {}) =>
  settings(Config, { envFile: files.map((text) => fileWith(text)), ...options }).zzOut;

describe.each([
  ["settings", (text) => read([text])],
  ["--env-file", (text) => environmentWith(fileWith(text)).ZZ_OUT],
])("a reference in %s", (_, outOf) => {
  test.each([
    ["ZZ_A=file\nZZ_OUT=${ZZ_A}", { ZZ_A: "env" }, "env"],
    ["ZZ_A=file\nZZ_OUT=${ZZ_A:-none}", { ZZ_A: "" }, "none"],
    ["ZZ_A=1\nZZ_OUT=${ZZ_A}\nZZ_A=2", {}, "2"],
    ["ZZ_OUT=${ZZ_A}\nZZ_A=${ZZ_B}${ZZ_B}\nZZ_B=b", {}, "bb"],
    ["ZZ_A=a\nZZ_OUT=${ZZ_NO:-${ZZ_NOR:-${ZZ_A}}-dev}", {}, "a-dev"],
    ['ZZ_OUT=${ZZ_NO:-{"a":"$1"}}}', {}, '{"a":"$1"}}'],
    ['ZZ_OUT="${ZZ_NO:-a\\n\\${B}}"', {}, "a\n${B}"],
    ["ZZ_OUT=${ZZ_NO:-${ZZ_A} ${", { ZZ_A: "a" }, "${ZZ_NO:-a ${"],
    ["ZZ_OUT=${ZZ_A}${constructor}", { ZZ_A: "${ZZ_OUT}" }, "${ZZ_OUT}"],
    ["ZZ_OUT=a\nZZ_OUT=${ZZ_OUT}:b\nZZ_OUT=${ZZ_OUT}:c", {}, "a:b:c"],
    ["ZZ_OUT=${ZZ_OUT:-a}:b", {}, "a:b"],
    ["ZZ_OUT=${ZZ_OUT}:b", { ZZ_OUT: "env" }, "env"],
    ["ZZ_OUT=${ZZ_A}\nZZ_A=${ZZ_OUT}", { ZZ_A: "env" }, "env"],
    ["ZZ_A=a\nZZ_OUT=${ZZ_A:-${ZZ_B}}\nZZ_B=${ZZ_OUT}", {}, "a"],
    ["ZZ_OUT=1\nZZ_A=${ZZ_OUT}\nZZ_OUT=${ZZ_A}2", {}, "12"],
    ["ZZ_A=${ZZ_OUT:-x}\nZZ_OUT=${ZZ_A:-y}", {}, "x"],
    ["zz_home=/srv\nZZ_OUT=${zz_home}${zz_path:-/a}", { ZZ_HOME: "/root", ZZ_PATH: "/bin" }, "/srv/a"],
    ["zz_a=1\nZZ_A=2\nZZ_OUT=${zz_a}", {}, "1"],
  ])("%j with %j is %j", (text, environment, expected) => {
    stub(environment);
    expect(outOf(text)).toBe(expected);
  });

  test("that forms a cycle is an error with the names and the line, and no value", () => {
    const cycle = () => outOf("\nZZ_OUT=hunter2${ZZ_A}\nZZ_A=${ZZ_NO:-${ZZ_OUT}}");
    expect(cycle).toThrow(/\.env:2: the references ZZ_OUT -> ZZ_A -> ZZ_OUT form a cycle/);
    expect(cycle).not.toThrow(/hunter2/);
  });
});

test.each([
  [["ZZ_A=1\nZZ_OUT=${ZZ_A}", "ZZ_A=2"], "2"],
  [["ZZ_A=1", "ZZ_OUT=${ZZ_A}"], "1"],
  [["ZZ_OUT=a", "ZZ_OUT=${ZZ_OUT}:b"], "a:b"],
  [["ZZ_OUT=${ZZ_SECRET}"], "s3"],
])("references reach across files and secrets: %j", (files, expected) => {
  expect(read(files, { secretsDir: dirname(fileWith("s3\n", "zz_secret")) })).toBe(expected);
});

test.each([
  [{ ZZ_OUT: "" }, [], "default"],
  [{ ZZ_OUT: "" }, ["ZZ_OUT=file"], "file"],
  [{}, ["ZZ_OUT=first", 'ZZ_OUT=""'], "first"],
  [{}, ["ZZ_OUT=${ZZ_NO}"], "default"],
  [{ ZZ_A: "" }, ["ZZ_A=a\nZZ_OUT=${ZZ_A}", "ZZ_A="], "a"],
  [{ ZZ_OUT: " " }, [], " "],
])("ignoreEmpty with %j and the files %j gives %j", (environment, files, expected) => {
  stub(environment);
  expect(read(files, { ignoreEmpty: true })).toBe(expected);
});

test("ignoreEmpty skips nested variables, and unknown ones that would be forbidden", () => {
  const Strict = model({ db: model({ port: t.int() }).optional() }, { extra: "forbid" });
  const envFile = fileWith("ZZ_DB__PORT=\nZZ_OTHER=");
  expect(settings(Strict, { prefix: "ZZ_", nestedDelimiter: "__", envFile, ignoreEmpty: true }).db).toBeUndefined();
});

test("a reference to a field's variable has that field's value, in any case", () => {
  stub({ ZZ_HOST: "prod" });
  const envFile = fileWith("zz_host=localhost\nzz_url=pg://${zz_host}");
  const Database = t.object({ zzHost: t.string(), zzUrl: t.string() });
  expect(settings(Database, { envFile })).toEqual({ zzHost: "prod", zzUrl: "pg://prod" });
});
