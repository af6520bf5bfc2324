import { Invalid, model, t } from "typewell";
import { describe, expect, test } from "vitest";

const fields = { userId: t.int(), name: t.string(), role: t.string().default("reader") };
const failing = (schema, input) => schema.safeParse(input).error?.issues.map(({ loc, type }) => `${loc} ${type}`);

describe.each([
  ["an object", t.object, "The object"],
  ["a model", model, "The model"],
])("%s", (_, make, owner) => {
  const User = make(fields, { aliases: "snake_case", extra: "forbid" });

  test("has the schema of each field, which cannot be changed", () => {
    expect(User.fields).toEqual(fields);
    expect(User.fields.name).toBe(fields.name);
    expect(Object.isFrozen(User.fields)).toBe(true);
  });

  test.each([
    ["pick", User.pick("userId"), { user_id: "1" }, { userId: 1 }],
    ["omit", User.omit("name"), { user_id: 1 }, { userId: 1, role: "reader" }],
    ["partial", User.partial(), {}, {}],
    ["partial with names", User.partial("name", "role"), { user_id: 1 }, { userId: 1 }],
    ["partial of another field", User.partial("name"), { user_id: 1 }, { userId: 1, role: "reader" }],
    [
      "extend",
      User.extend({ name: t.int(), isNew: t.boolean() }),
      { user_id: 1, name: "2", is_new: true },
      { userId: 1, name: 2, role: "reader", isNew: true },
    ],
  ])("%s keeps the rules for keys", (_, schema, input, value) => {
    expect({ ...schema.parse(input) }).toEqual(value);
    expect(failing(schema, { ...input, other: 1 })).toEqual(["other extra_forbidden"]);
  });

  test("partial leaves the fields that it does not name required", () => {
    expect(failing(User.partial("name"), {})).toEqual(["user_id missing"]);
    expect(User.partial("name").jsonSchema().required).toEqual(["user_id"]);
  });

  test.each(["pick", "omit", "partial"])("%s rejects a name that is no field", (method) => {
    expect(() => User[method]("name", "toString")).toThrow(`${owner} has no field "toString".`);
  });
});

describe("an object's own validators", () => {
  const Range = t
    .object({ from: t.int(), to: t.int() }, { title: "Range" })
    .before((raw) => ({ from: 0, ...raw }))
    .check(({ from, to }) => from <= to, "must be in order")
    .after(({ from, to }) => {
      if (to > 99) throw new Invalid("too far");
      return { from, to: to + 1 };
    })
    .meta({ description: "Half open" });

  test("are kept by extend, with its annotations, and lose no added field", () => {
    const Stepped = Range.extend({ step: t.int() }).extend({ unit: t.string().optional() });
    expect(Stepped.parse({ to: 1, step: "2" })).toStrictEqual({ from: 0, to: 2, step: 2 });
    expect(failing(Stepped, { from: 2, to: 1, step: 1 })).toEqual([" value_error"]);
    expect(failing(Stepped, { to: 100, step: 1 })).toEqual([" value_error"]);
    expect(Stepped.jsonSchema()).toMatchObject({ title: "Range", description: "Half open" });
  });

  test("are dropped by pick, omit and partial, as they may need any field", () => {
    expect(Range.pick("to").parse({ to: 100 })).toEqual({ to: 100 });
    expect(Range.omit("to").parse({ from: 1 })).toEqual({ from: 1 });
    expect(Range.partial().parse({})).toEqual({});
  });
});
