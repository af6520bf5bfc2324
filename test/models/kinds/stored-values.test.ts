import Big from "big.js";
import { BigNumber } from "bignumber.js";
import { Decimal } from "decimal.js";
import { model, t } from "typewell/models";
import { describe, expect, test } from "vitest";

const typeOfIssue = (result) => result.error?.issues[0].type;

describe.each([
  ["decimal.js", Decimal],
  // Prisma's is a clone of decimal.js, whose class has another name.
  ["a clone of decimal.js", Decimal.clone()],
  ["big.js", Big],
  ["bignumber.js", BigNumber],
])("a Decimal of %s", (_, Type) => {
  test.each([
    [t.decimal(), "19.99", '"19.99"'],
    [t.decimal(), "-12345678901234567890.123456789", '"-12345678901234567890.123456789"'],
    [t.decimal(), "0.00000001", '"1E-8"'],
    [t.decimal({ strict: true, decimalPlaces: 1 }), "0.5", '"0.5"'],
    [t.number(), "19.99", "19.99"],
    [t.int(), "12", "12"],
    [t.bigint(), "1234567890123456789012345", "1234567890123456789012345"],
    [t.union([t.number(), t.decimal()]), "0.1", '"0.1"'],
  ])("is written and parsed exactly: %#", (schema, text, json) => {
    expect(schema.dumpJson(new Type(text))).toBe(json);
    expect(schema.dumpJson(schema.parse(new Type(text)))).toBe(json);
  });

  test.each([
    [t.decimal({ decimalPlaces: 1 }), "decimal_max_places"],
    [t.decimal({ le: 1 }), "less_than_equal"],
    [t.int(), "int_parsing"],
    [t.bigint(), "int_from_float"],
    [t.string(), "string_type"],
  ])("is still checked: %#", (schema, type) => {
    expect(() => schema.dump(new Type("19.99"))).toThrow(`[${type}]`);
  });
});

test("a Decimal that is not finite is rejected", () => {
  for (const text of ["NaN", "-Infinity"]) expect(() => t.decimal().dump(new Decimal(text))).toThrow("[finite_number]");
});

test.each([
  { toFixed: 1, s: 1, e: 0, d: [1] },
  { _bsontype: "Decimal128" },
  { _bsontype: "Decimal128", toString: "1" },
])("JSON cannot pass for a Decimal: %j", (input) =>
  expect(typeOfIssue(t.decimal().safeParse(input))).toBe("decimal_type"),
);

test.each([
  ...["kim@corp.local", "kim@nas.home.arpa", "kim@shop.test", "root@localhost", "kim@intranet", "kim@10.0.0.7"].map(
    (address) => [t.email(), address, address, "value_error"],
  ),
  [t.int({ strict: true }), "12", 12, "int_type"],
  [t.boolean({ strict: true }), 1, true, "bool_type"],
  [t.datetime({ strict: true }), "2026-03-14T09:26:53Z", "2026-03-14T09:26:53Z", "datetime_type"],
  [t.datetime({ zone: "required" }), "2026-03-14 09:26:53", "2026-03-14T09:26:53Z", "timezone_aware"],
])("a rule for input does not fail a dump: %#", (schema, stored, written, issue) => {
  class Row extends model({ value: schema }, { computed: { id: t.int() } }) {
    get id() {
      return 1;
    }
  }
  expect(schema.dump(stored)).toBe(written);
  expect(Row.dump({ value: stored })).toEqual({ value: written, id: 1 });
  expect(typeOfIssue(schema.safeParse(stored))).toBe(issue);
});

test.each(["kim", "kim@", "kim@a..local", "a b@corp.local"])("what is no address still fails a dump: %s", (text) => {
  expect(() => t.email().dump(text)).toThrow("not a valid email address");
});

test("a file's name is written whatever its size and type", () => {
  const schema = t.file({ maxSize: 1, types: ["image/png"] });
  const file = new File(["text"], "notes.txt", { type: "text/plain" });
  expect([schema.dump(file), typeOfIssue(schema.safeParse(file))]).toEqual(["notes.txt", "file_too_large"]);
});

test("MongoDB's Decimal128, which has no toFixed, is known by its tag", () => {
  expect(t.decimal().dump({ _bsontype: "Decimal128", toString: () => "19.90" })).toBe("19.90");
});
