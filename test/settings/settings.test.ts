import { dirname } from "node:path";
import { inspect } from "node:util";
import { Invalid, model, settings, t } from "typewell";
import * as v from "valibot";
import { afterEach, describe, expect, test, vi } from "vitest";
import { errorOf, issuesOf } from "../models/issues-of.js";
import { fileWith, savedAs } from "./files.js";

afterEach(() => vi.unstubAllEnvs());

function read(schema, variables: Record<string, string>, options = {}) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  return settings(schema, { prefix: "SHOP_", ...options });
}

const Database = model({ hostName: t.string(), port: t.int().default(5432) });
const nested = { nestedDelimiter: "__" };

describe("settings", () => {
  test("reads each field from its name in any case, fills defaults, and gives an instance", () => {
    class Config extends model(
      { databaseUrl: t.url(), debug: t.boolean(), workers: t.int().default(2) },
      { strict: true },
    ) {}
    const config = read(Config, { SHOP_DATABASE_URL: "postgres://db/app", shop_debug: "off" });
    expect(config).toStrictEqual(new Config({ databaseUrl: "postgres://db/app", debug: false }));
    expect([...Config.fieldsSet(config)]).toEqual(["databaseUrl", "debug"]);
  });

  test("takes an alias as the whole name, but not one that the aliases option made", () => {
    const Config = model({ key: t.string({ alias: "vendor_key" }), maxSize: t.int() }, { aliases: "snake_case" });
    expect({ ...read(Config, { VENDOR_KEY: "a", SHOP_MAX_SIZE: "1" }) }).toEqual({ key: "a", maxSize: 1 });
  });

  test.each([
    ["a list", t.array(t.int()), '[1, "2"]', [1, 2]],
    ["exact numbers", t.array(t.bigint()), "[9007199254740993]", [9007199254740993n]],
    ["a record", t.record(t.string(), t.boolean()), '{"Beta": true}', { Beta: true }],
    ["a null model", Database.nullable(), "null", null],
    ["a list that splits itself", t.array(t.int()).before((raw) => raw.split(",")), "1", [1]],
    ["a union's scalar", t.union([t.array(t.string()), t.string()]), "12", "12"],
    ["a string that looks like JSON", t.string(), "[1]", "[1]"],
    ["an empty string", t.string().default("x"), "", ""],
  ])("reads %s", (_, value, text, expected) => {
    expect(read(t.object({ value }), { SHOP_VALUE: text })).toEqual({ value: expected });
  });

  test("lays nested variables over JSON, across sources", () => {
    const Config = t.object({
      db: Database,
      pools: t.record(t.string(), Database),
      flags: t.record(t.string(), t.int()),
    });
    const envFile = fileWith('SHOP_DB={"hostName": "a", "port": 1}\nSHOP_FLAGS__A=1\nSHOP_FLAGS__B=1');
    const variables = { SHOP_DB__PORT: "2", SHOP_POOLS__READ__HOST_NAME: "b", SHOP_FLAGS__B: "2" };
    expect(Config.dump(read(Config, variables, { ...nested, envFile }))).toEqual({
      db: { hostName: "a", port: 2 },
      pools: { read: { hostName: "b", port: 5432 } },
      flags: { a: 1, b: 2 },
    });
  });

  test("prefers the environment, then the later file, then the secrets folder", () => {
    const Config = t.object({ a: t.string(), b: t.string(), c: t.string(), key: t.secret() });
    const envFile = [fileWith("SHOP_A=first\nSHOP_B=first\nSHOP_C=first"), fileWith("SHOP_A=later\nSHOP_B=later")];
    const secretsDir = dirname(fileWith("s3cret\n", "shop_key"));
    const { key, ...rest } = read(
      Config,
      { SHOP_A: "env" },
      { envFile: [...envFile, `${envFile[0]}.local`], secretsDir },
    );
    expect([rest, key.reveal()]).toEqual([{ a: "env", b: "later", c: "first" }, "s3cret"]);
    expect(read(Config, {}, { envFile: [...envFile, fileWith("SHOP_KEY=file")], secretsDir }).key.reveal()).toBe(
      "file",
    );
    expect(process.env.SHOP_B).toBeUndefined();
  });

  test("with extra: forbid, refuses a stray variable in a file but not in the environment", () => {
    const Config = model({ port: t.int().default(1) }, { extra: "forbid" });
    const envFile = fileWith("SHOP_PROT=2\nOTHER=1");
    expect(issuesOf(() => read(Config, { SHOP_X: "1" }, { envFile }))).toEqual(["SHOP_PROT: extra_forbidden"]);
  });
});

describe("an error", () => {
  const Config = model({ apiKey: t.string(), db: Database, ids: t.array(t.int()).default([]) });

  test.each([
    [{}, ["SHOP_API_KEY: missing", "SHOP_DB: missing"]],
    [{ SHOP_API_KEY: "", SHOP_DB__PORT: "x" }, ["SHOP_DB__HOST_NAME: missing", "SHOP_DB__PORT: int_parsing"]],
    [
      { SHOP_API_KEY: "", SHOP_DB: "{}", SHOP_IDS: '[1,"x"]' },
      ["SHOP_DB.hostName: missing", "SHOP_IDS.1: int_parsing"],
    ],
  ])("names the variable: %j", (variables, issues) => {
    expect(issuesOf(() => read(Config, variables, nested))).toEqual(issues);
  });

  test("says that a list is written as JSON", () => {
    expect(() => read(Config, { SHOP_IDS: "1,2" })).toThrow("SHOP_IDS: Input should be a valid list, written as JSON");
  });

  const quoting = (text: string) => {
    throw new Invalid(`${text} is taken`);
  };
  test("masks what a model's own validator quotes, and leaves the rest of a message whole", () => {
    const Quoting = model({ key: t.string() }, { after: ({ key }) => quoting(key) });
    expect(() => read(Quoting, { SHOP_KEY: "hunter2" })).toThrow("… is taken");
    const port = t.int().check((value) => value > 1024, "must be above 1024");
    expect(() => read(t.object({ port }), { SHOP_PORT: "1" })).toThrow("must be above 1024");
  });

  test.each([
    ["a number", t.int(), "§hunter2"],
    ["a UUID", t.uuid(), "§hunter2"],
    ["a record's key", t.record(t.string(), t.object({ id: t.int() })), '{"§hunter2": {}}'],
    ["malformed JSON", t.array(t.string()), '["§hunter2'],
    ["a tag", t.union([t.object({ k: t.literal("a") })], { discriminator: "k" }), '{"k": "§hunter2"}'],
    ["a validator that quotes it", t.string().after(quoting), "§hunter2"],
    ["a validator that quotes a part of its JSON", t.object({ key: t.string().after(quoting) }), '{"key":"§hunter2"}'],
    ["a validator that quotes an item", t.array(t.string().after(quoting)), '["a", "§hunter2"]'],
    ["a validator that quotes a long one", t.string().after(quoting), `§hunter2${"x".repeat(100_000)}`],
    ["another library that quotes it", v.number(), "§hunter2"],
  ])("never shows the value of %s", (_, value, text) => {
    const error = errorOf(() => read(t.object({ value }), { SHOP_VALUE: text }));
    expect(error.message).toContain("SHOP_VALUE");
    expect(inspect(error, { depth: null })).not.toMatch(/§|hunter2/);
  });
});

describe("a .env file", () => {
  const fromFile = (content: string | Uint8Array) =>
    read(t.object({ name: t.string() }), {}, { envFile: fileWith(content) }).name;

  test.each(savedAs('SHOP_NAME="Café\n€"\n# end\n'))("saved with %s reads the same", (_, content) => {
    expect(fromFile(content)).toBe("Café\n€");
  });

  test.each([
    ["export SHOP_NAME=a b", "a b"],
    ["  shop_name \t=  a b  ", "a b"],
    ["# SHOP_NAME=x\n\nSHOP_NAME=a b # note", "a b"],
    ["SHOP_NAME='a b' # note", "a b"],
    ['SHOP_NAME = " a # b "', " a # b "],
    ["SHOP_NAME=a#b=c", "a#b=c"],
    ["SHOP_NAME=#fff", "#fff"],
    ["SHOP_NAME= # none", ""],
    ["SHOP_NAME=\nOTHER=1", ""],
    ["SHOP_NAME=1\nshop_name=2\nSHOP_NAME=3", "3"],
    [String.raw`SHOP_NAME="a\n\"b\" \d"`, 'a\n"b" \\d'],
    [String.raw`SHOP_NAME='C:\new\'s'`, String.raw`C:\new's`],
    [String.raw`SHOP_NAME=C:\new$HOME`, String.raw`C:\new$HOME`],
    [`host=db\nSHOP_NAME="\${HOST}:\${SHOP_UNSET:-5432}"`, "db:5432"],
    [`SHOP_NAME='\${HOME}'`, `\${HOME}`],
  ])("reads %j", (content, value) => expect(fromFile(content)).toBe(value));

  test.each([
    ["A=1\nSHOP_NAME: hunter2", /\.env:2: expected NAME=value/],
    ['\n\nSHOP_NAME="hunter2\n', /\.env:3: the value of SHOP_NAME has no closing quote/],
    ['SHOP_NAME="a"hunter2', /\.env:1: the value of SHOP_NAME goes on after/],
    [Buffer.from("SHOP_NAME=hunter2é", "latin1"), /\.env: the bytes are not valid UTF-8 text/],
  ])("that cannot be read says where, without the value: %#", (content, message) => {
    expect(() => fromFile(content)).toThrow(message);
    expect(() => fromFile(content)).not.toThrow(/hunter2/);
  });
});

describe("a list of aliases", () => {
  const port = t.int({ validationAlias: ["HTTP_PORT", "WEB_PORT"] });
  const Config = model({ port }, { extra: "forbid" });

  test("reads the first variable that is set, and names the one that is wrong", () => {
    expect(issuesOf(() => read(Config, {}))).toEqual(["HTTP_PORT: missing"]);
    expect(issuesOf(() => read(Config, { WEB_PORT: "x" }))).toEqual(["WEB_PORT: int_parsing"]);
    expect(read(Config, { HTTP_PORT: "1" }).port).toBe(1);
  });

  test("the environment wins over a file under any of them", () => {
    const envFile = fileWith("HTTP_PORT=1\nWEB_PORT=2");
    expect(read(Config, { WEB_PORT: "3" }, { envFile, prefix: "" }).port).toBe(3);
  });

  test("holds in a nested model", () => {
    const Nested = model({ web: Config });
    expect(issuesOf(() => read(Nested, { SHOP_WEB__WEB_PORT: "x" }, nested))).toEqual([
      "SHOP_WEB__WEB_PORT: int_parsing",
    ]);
    expect(read(Nested, { SHOP_WEB__WEB_PORT: "2" }, nested).web.port).toBe(2);
  });
});

test("a validator gets the context, and its own type of issue shows no value", () => {
  const key = t.string().after((given, context) => {
    throw new Invalid("{given} is not of {stage}", { type: "wrong_key", ctx: { given, all: [given], stage: context } });
  });
  const { issues } = errorOf(() => read(model({ key }), { SHOP_KEY: "hunter2" }, { context: "staging" }));
  expect(issues).toMatchObject([{ type: "wrong_key", msg: "… is not of staging", ctx: { given: "…", all: "…" } }]);
});
