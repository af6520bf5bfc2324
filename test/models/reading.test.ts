import { inspect } from "node:util";
import { model, t, toJsonValue } from "typewell/models";
import { afterEach, describe, expect, test, vi } from "vitest";
import { errorOf, issuesOf } from "./issues-of.js";

afterEach(() => vi.unstubAllEnvs());

describe("parse", () => {
  test("reads an ORM's row through its getters, and takes none of its other properties for extras", () => {
    class Row {
      cache = new Map();
      #id = 7;
      get id() {
        return this.#id;
      }
    }
    expect({ ...model({ id: t.int() }, { extra: "forbid" }).parse(new Row()) }).toEqual({ id: 7 });
  });

  test("never reads what Object.prototype supplies, even once it has been polluted", () => {
    const schema = t.object({ toString: t.string(), constructor: t.string(), isAdmin: t.boolean() });
    schema.safeParse({});
    Object.defineProperty(Object.prototype, "isAdmin", { value: true, configurable: true });
    try {
      expect(issuesOf(() => schema.parse({}))).toEqual([
        "toString: missing",
        "constructor: missing",
        "isAdmin: missing",
      ]);
    } finally {
      Reflect.deleteProperty(Object.prototype, "isAdmin");
    }
  });

  test.each([
    ["record", t.record(t.string(), t.unknown())],
    ["unknown", t.unknown()],
    ["open object", t.object({}, { extra: "allow" })],
  ])("keeps __proto__ as data in a %s", (_, schema) => {
    const json = '{"__proto__":{"isAdmin":true}}';
    const value = schema.parse(JSON.parse(json));
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(schema.dumpJson(value)).toBe(json);
  });

  test("does not depend on the machine's time zone", () => {
    const schema = t.tuple([t.datetime(), t.datetime(), t.date(), t.date()]);
    for (const zone of ["Pacific/Kiritimati", "America/Los_Angeles"]) {
      vi.stubEnv("TZ", zone);
      expect(new Date(2026, 0, 1).getTimezoneOffset()).not.toBe(0);
      const value = schema.parse(["2026-03-08 02:30", "2026-03-08", 86400, new Date("2026-03-08")]);
      expect(schema.dump(value)).toEqual(["2026-03-08T02:30:00Z", "2026-03-08T00:00:00Z", "1970-01-02", "2026-03-08"]);
      expect(issuesOf(() => t.date().parse(new Date(2026, 2, 8)))).toEqual(["date_from_datetime_inexact"]);
    }
  });

  test.each([
    ["an integer past 2^53", t.int(), "9007199254740993", "int_parsing_size"],
    ["a double that may have been rounded", t.bigint(), 2 ** 60, "int_parsing_size"],
    ["an empty number", t.number(), "", "float_parsing"],
    ["null for a number", t.number(), null, "float_type"],
    ["0 for a string", t.string(), 0, "string_type"],
    ["an empty string for null", t.int().nullable(), "", "int_parsing"],
    ["infinity", t.number(), "Infinity", "finite_number"],
    ["an invalid Date", t.datetime(), new Date(Number.NaN), "datetime_parsing"],
    ["an instant before the year 1", t.datetime(), "0001-01-01T00:00+01:00", "datetime_parsing"],
    ["junk in base64", t.bytes({ encoding: "base64" }), "aG!k", "base64_decode"],
    ["half a character as bytes", t.bytes(), "\ud800", "string_unicode"],
  ])("refuses %s", (_, schema, input, type) => expect(issuesOf(() => schema.parse(input))).toEqual([type]));

  test.each([
    [t.datetime({ strict: true }), "2026-01-01T00:00:00Z", new Date("2026-01-01")],
    [t.duration({ strict: true }), "PT1M", 60],
    [t.bytes({ strict: true }), "a", Uint8Array.of(97)],
    [t.set(t.int(), { strict: true }), [1], new Set([1])],
  ])("in strict mode takes a wire form only from JSON: %#", (schema, wire, value) => {
    expect(schema.safeParse(wire).success).toBe(false);
    expect([schema.parseJson(JSON.stringify(wire)), schema.parse(value)]).toEqual([value, value]);
    expect(schema.dump(value)).toEqual(wire);
  });

  test("reads true as a duration, but not in parseJson", () => {
    expect(t.duration().parse(true)).toBe(1);
    expect(issuesOf(() => t.duration().parseJson("true"))).toEqual(["time_delta_type"]);
  });

  test("takes a TypeScript enum, and not the names that a numeric one maps back to", () => {
    enum Level {
      Low = 1,
      High = 2,
    }
    expect(t.enum(Level).parse("2")).toBe(Level.High);
    expect(errorOf(() => t.enum(Level).parse("Low")).issues[0].msg).toBe("Input should be 1 or 2");
  });

  test("counts equal objects in a set once", () => {
    const Point = model({ x: t.int(), tags: t.set(t.string()) });
    const points = [
      { x: 1, tags: ["a", "b"] },
      { tags: ["b", "a"], x: "1" },
      { x: 1, tags: ["a,b"] },
    ];
    expect(t.set(Point).parse(points).size).toBe(2);
    expect(t.set(t.unknown()).parse([[1], ["1"], [1], { 0: 1 }, [[1]]]).size).toBe(4);
  });
});

describe("parseJson", () => {
  const json = '{\n  "name": "Zoë 😀 €"\n}';
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  const utf32 = (text: string) => new Uint8Array(Uint32Array.from(text, (point) => point.codePointAt(0)).buffer);

  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${json}`)],
    ["a byte-order mark in a string", `\ufeff${json}`],
    ["CRLF", json.replaceAll("\n", "\r\n")],
    ["UTF-16 LE", utf16(`\ufeff${json}`)],
    ["UTF-16 BE", utf16(`\ufeff${json}`).swap16()],
    ["UTF-16 with no mark", utf16(json)],
    ["UTF-32", utf32(`\ufeff${json}`)],
  ])("reads JSON with %s", (_, input) => expect(t.unknown().parseJson(input)).toEqual({ name: "Zoë 😀 €" }));

  test("says so when bytes are not text", () => {
    expect(() => t.unknown().parseJson(Buffer.from('"Zoë"', "latin1"))).toThrow("the bytes are not valid UTF-8 text");
  });

  test("does not quote malformed JSON, which may hold a password", () => {
    const error = errorOf(() => t.unknown().parseJson('{"password": hunter2}'));
    expect(error.issues[0].type).toBe("json_invalid");
    expect(inspect(error)).not.toContain("unter2");
  });

  test.each([
    [t.bigint(), "123456789012345678901234567890", 123456789012345678901234567890n],
    [t.bigint(), "1e23", 10n ** 23n],
    [t.bigint(), "-12345678901234567890.0", -12345678901234567890n],
    [t.decimal(), "0.12345678901234567890123", "0.12345678901234567890123"],
    [t.decimal(), "9007199254740993", "9007199254740993"],
    [t.unknown(), '[9007199254740993,"9007199254740993",1.5]', [9007199254740993n, "9007199254740993", 1.5]],
  ])("rounds no number: %#", (schema, text, value) => expect(schema.parseJson(text)).toEqual(value));

  test("writes an exact integer back as it came, and a large double as a double", () => {
    const Row = model({ id: t.bigint(), mass: t.number() });
    const row = Row.parseJson('{"id":9007199254740993,"mass":100000000000000000000}');
    expect(Row.dumpJson(row)).toBe('{"id":9007199254740993,"mass":1e+20}');
    expect(Row.dump(row)).toEqual({ id: 9007199254740993n, mass: 1e20 });
  });

  test("refuses a fraction that a double would lose", () => {
    const schema = t.tuple([t.bigint(), t.int()]);
    expect(issuesOf(() => schema.parseJson("[1.00000000000000000001,1.00000000000000000001]"))).toEqual([
      "0: int_from_float",
      "1: int_from_float",
    ]);
  });
});

describe("issues", () => {
  class Order extends model({ lines: t.array(t.object({ qty: t.int({ gt: 0 }) })), code: t.string() }) {}
  const bad = { lines: [{ qty: 0 }, []] };

  test("read well in a terminal", () => {
    expect(errorOf(() => Order.parse(bad)).message).toBe(`3 validation errors for Order
  lines[0].qty: Input should be greater than 0 [greater_than]
  lines[1]: Input should be a valid dictionary [dict_type]
  code: Field required [missing]`);
  });

  test("have messages that can be replaced by type", () => {
    const messages = { greater_than: "Muss größer als {gt} sein", missing: ({ loc }) => `${loc} fehlt` };
    const { error } = Order.safeParse(bad, { messages });
    expect(error.issues.map(({ msg }) => msg)).toEqual([
      "Muss größer als 0 sein",
      "Input should be a valid dictionary",
      "code fehlt",
    ]);
  });

  test("are safe as JSON whatever the input", () => {
    const inputs = [10n ** 30n, Number.NaN, Symbol(), () => {}, new Date(), { a: 1 }];
    const { issues } = errorOf(() => t.array(t.string()).parse(inputs));
    expect(JSON.parse(JSON.stringify(issues))).toEqual(issues);
    expect(issues.map(({ input }) => input)).toEqual([`${10n ** 30n}`, "NaN", null, null, null, null]);
  });
});

describe("a secret", () => {
  const password = t.secret({ minLength: 12 });

  test("shows only through reveal", () => {
    class Login extends model({ password }) {}
    const login = new Login({ password: "correct horse" });
    const shown = [inspect(login, { showHidden: true }), `${login.password}`, JSON.stringify({ ...login })];
    expect(`${shown} ${JSON.stringify(toJsonValue([login.password]))}`).not.toContain("horse");
    expect(Login.dump(login)).toEqual({ password: "**********" });
    expect(login.password.reveal()).toBe("correct horse");
  });

  test.each([
    ["alone", password, "hunter2"],
    ["in a list", t.array(password), "hunter2"],
    ["in a union", t.union([t.int(), password]), "hunter2"],
    ["with a check", t.secret().check(() => false, "weak"), "hunter2"],
    ["under its name", model({ key: t.secret({ alias: "k" }) }, { extra: "forbid" }), { key: "hunter2" }],
  ])("stays out of errors %s", (_, schema, input) => {
    expect(inspect(errorOf(() => schema.parse(input)))).not.toContain("hunter2");
  });
});

describe("a pattern from another language", () => {
  test.each([
    [String.raw`^[\p{L}\d\_]+$`, "Zoë_1", "{p}"],
    [String.raw`^[\p{L}\ \'\-]+$`, "O'Neil - é", "{p}"],
    [String.raw`^(?<q>['"])[\w-.]+\k<q>$`, "'a'", `'a"`],
    [String.raw`^[\w-.]+}$`, "a-b.c}", "a b}"],
    [String.raw`^\\A\:.$`, "\\A:😀", "A:a"],
  ])("%s keeps its meaning", (pattern, good, bad) => {
    expect([good, bad].map((text) => t.string({ pattern }).safeParse(text).success)).toEqual([true, false]);
  });

  test.each([String.raw`\A[a-z]+\z`, String.raw`[\w-.]\p{L}`, "^[[:alpha:]]+$", String.raw`\x{41}`])(
    "%s is refused rather than misread",
    (pattern) => {
      expect(() => t.string({ pattern })).toThrow(`The pattern ${pattern} is not valid in JavaScript`);
    },
  );
});

test("a record refuses keys that are objects, and a URL half a character", () => {
  expect(() => t.record(t.datetime(), t.int()).parse({ "2020-01-01T00:00:00Z": 1 })).toThrow("The key of t.record");
  expect(t.url().safeParse("http://a.test/\ud800").error?.issues[0].type).toBe("url_parsing");
  expect(t.url().parse("http://a.test/😀")).toBe("http://a.test/%F0%9F%98%80");
});

test("text in the place of a structure that holds a secret is not echoed", () => {
  const Login = model({ user: t.string(), password: t.secret() });
  const twice = JSON.stringify({ user: "ada", password: "hunter2" });
  const inputs = (schema, input) => schema.safeParse(input).error.issues.map((issue) => issue.input);
  for (const schema of [Login, t.array(Login), t.record(t.string(), Login), t.union([t.int(), Login])]) {
    expect(new Set(inputs(schema, twice))).toEqual(new Set([null]));
  }
  expect(inputs(model({ login: Login }), { login: twice })).toEqual([null]);
  expect(inputs(t.array(Login), [{ user: 5, password: "hunter2" }])).toEqual([5]);
});
