import { Ajv2020 } from "ajv/dist/2020.js";
import { Invalid, model, t, toJsonValue } from "typewell/models";
import { describe, expect, test, vi } from "vitest";
import { issuesOf } from "./issues-of.js";

class Card extends model({ number: t.string(), holder: t.string().default("unknown") }) {}
class User extends model({ id: t.uuid({ validationAlias: "uuid" }), cards: t.array(Card).default([]) }) {}
const id = "12345678-1234-5678-1234-567812345678";

describe("dump", () => {
  test("writes only the declared fields at every depth, whatever the value's class", () => {
    class FullCard extends Card.extend({ pin: t.int() }) {}
    const row = { id, password: "x", cards: [new FullCard({ number: "1", pin: 1234 }), { number: "2", pin: 1 }] };
    expect(User.dump(row).cards).toEqual(["1", "2"].map((number) => ({ number, holder: "unknown" })));
    expect(Object.keys(User.dump(row))).toEqual(["id", "cards"]);
  });

  test("reads by name, and by validation alias where the name is absent", () => {
    expect(User.dump({ uuid: id }).id).toBe(id);
    expect(issuesOf(() => User.dump({ id: 1, uuid: id }))).toEqual(["id: uuid_type"]);
  });

  test("does not take one field for another whose alias is that name", () => {
    const swapped = t.object({ a: t.int({ alias: "b" }).optional(), b: t.int({ alias: "a" }) });
    expect(swapped.dump(swapped.parse({ a: 1 }))).toEqual({ a: 1 });
  });

  test("checks built-in constraints, and runs no validator", () => {
    const validator = vi.fn((value) => value);
    const Count = model({ n: t.int({ ge: 0 }).after(validator) }, { before: validator, after: validator });
    expect(Count.dump({ n: 1 })).toEqual({ n: 1 });
    expect(issuesOf(() => Count.dump({ n: -1 }))).toEqual(["n: greater_than_equal"]);
    expect(validator).not.toHaveBeenCalled();
  });

  const user = new User({ id, cards: [{ number: "1" }, { number: "2", holder: "Ada" }] });
  test.each([
    [{ include: { cards: { number: true } } }, { cards: [{ number: "1" }, { number: "2" }] }],
    [{ include: { cards: { __all__: ["holder"] } } }, { cards: [{ holder: "unknown" }, { holder: "Ada" }] }],
    [{ exclude: { id: true, cards: { 0: true, 1: { number: true } } } }, { cards: [{ holder: "Ada" }] }],
    [{ include: { cards: [-1] }, exclude: { cards: ["holder"] } }, { cards: [{ number: "2" }] }],
    [{ exclude: ["id"], excludeDefaults: true }, { cards: [{ number: "1" }, { number: "2", holder: "Ada" }] }],
  ])("takes nested selections: %j", (options, data) => expect(User.dump(user, options)).toEqual(data));

  test("indents as JSON.stringify does", () => {
    const value = { a: [], b: { 'c"{,:': [1, {}] } };
    expect(t.unknown().dumpJson(value, { indent: 2 })).toBe(JSON.stringify(value, null, 2));
  });

  test("writes an instance in a union as its own class", () => {
    class Wide extends model({ number: t.string(), holder: t.string(), bank: t.string().default("none") }) {}
    expect(t.union([Wide, Card]).dump(new Card({ number: "1" }))).toEqual({ number: "1", holder: "unknown" });
  });

  test("filters a row by the model in a union that also takes anything", () => {
    expect(t.union([Card, t.unknown()]).dump({ number: "1", pin: 1 })).toEqual({ number: "1", holder: "unknown" });
  });

  test.each([
    [t.set(t.int()), [1, "1", 2], [1, 2]],
    [t.record(t.literal([1, 2]), t.int()), { 1: 5 }, { 1: 5 }],
    [t.record(t.int({ strict: true }), t.boolean()), new Map([[7, 1]]), { 7: true }],
    [t.union([t.color(), t.array(t.duration())]), [0, 0, 1], ["PT0S", "PT0S", "PT1S"]],
    [t.tuple([t.int(), t.string().default("x")]), [1], [1, "x"]],
    [t.bytes({ encoding: "base64" }), Uint8Array.of(255, 254), "//4="],
  ])("converts what drivers hand back: %#", (schema, value, data) => expect(schema.dump(value)).toEqual(data));

  test("refuses a Map whose keys would all be written alike", () => {
    const map = new Map([[{}, 1]]);
    expect(issuesOf(() => t.record(t.string(), t.int()).dump(map))).toEqual(["dict_type"]);
    expect(issuesOf(() => toJsonValue(map))).toEqual(["json_type"]);
  });

  test("refuses bytes that UTF-8 would change", () => {
    expect(issuesOf(() => t.bytes().dump(Uint8Array.of(255)))).toEqual(["bytes_invalid_encoding"]);
  });

  test("JSON.stringify and toJsonValue give what a response would send", () => {
    expect(JSON.stringify(user)).toBe(User.dumpJson(user));
    const value = { user, at: new Date(1500), tags: new Set([1]), map: new Map([["a", 2n]]), gone: undefined };
    const data = { user: User.dump(user), at: "1970-01-01T00:00:01.500Z", tags: [1], map: { a: 2 } };
    expect(toJsonValue(value)).toStrictEqual(data);
  });
});

describe("t.custom", () => {
  class Money {
    constructor(readonly cents: number) {}
  }
  const decode = vi.fn((text: string) => {
    if (text.startsWith("-")) throw new Invalid("no debts");
    return new Money(Math.round(Number(text) * 100));
  });
  const money = t.custom(t.decimal({ le: 100 }), {
    decode,
    encode: (value) => (value.cents.valueOf() / 100).toFixed(2),
  });
  class Bill extends model({ total: money, tip: money.default(new Money(0)) }) {}

  test("decodes input once, and neither a constructor's argument nor a dump", () => {
    decode.mockClear();
    const bill = Bill.parse({ total: "1.5", tip: "1" });
    expect(bill).toEqual(new Bill({ total: new Money(150), tip: new Money(100) }));
    expect(Bill.dump({ total: bill.total })).toEqual({ total: "1.50", tip: "0.00" });
    expect(decode).toHaveBeenCalledTimes(2);
  });

  test("is checked by its wire schema both ways, and by decode", () => {
    expect(issuesOf(() => Bill.parse({ total: "x", tip: -1 }))).toEqual(["total: decimal_parsing", "tip: value_error"]);
    expect(issuesOf(() => new Bill({ total: new Money(1e6) }))).toEqual(["total: less_than_equal"]);
    expect(issuesOf(() => money.dump(new Money(1e6)))).toEqual(["less_than_equal"]);
  });

  test("leaves another member's value alone in a union", () => {
    expect(t.array(t.union([money, t.literal("free")])).dump([new Money(5), "free"])).toEqual(["0.05", "free"]);
  });

  test("is documented as its wire schema", () => {
    expect(money.jsonSchema()).toEqual(t.decimal({ le: 100 }).jsonSchema());
  });
});

describe("jsonSchema", () => {
  test("holds annotations, and tells input from output", () => {
    const meta = { title: "Size", description: "In cm", examples: [3], deprecated: true };
    const schema = t.object({
      size: t.int({ ...meta, validationAlias: "in", jsonSchemaExtra: { "x-a": 1 } }).default(1),
    });
    const size = { type: "integer", default: 1, "x-a": 1, ...meta };
    expect(schema.jsonSchema()).toEqual({ type: "object", properties: { in: size } });
    expect(schema.jsonSchema({ mode: "output" })).toEqual({ type: "object", properties: { size }, required: ["size"] });
  });

  test("numbers class names that clash, and inlines an unnamed model unless it is recursive", () => {
    const Other = class Card extends model({ suit: t.string() }) {};
    const Tree = model({ next: t.lazy(() => Tree).optional() });
    const { $defs, prefixItems } = t.tuple([Card, Other, model({}), Tree]).jsonSchema();
    expect(Object.keys($defs)).toEqual(["Card", "Card2", "Recursive"]);
    expect(prefixItems[2]).toEqual({ type: "object", properties: {} });
  });

  test("never shows a secret's default", () => {
    expect(t.secret().default("hunter2").jsonSchema().default).toBe("**********");
  });
});

describe("features together", () => {
  test("an instance is written as its own class inside a list or a union that is a union's member", () => {
    class Public extends model({ name: t.string() }) {}
    class Private extends Public.extend({ hash: t.string() }) {}
    class Admin extends model({ name: t.string(), hash: t.string() }) {}
    const user = new Private({ name: "a", hash: "h" });
    expect(t.union([t.array(Admin), t.array(Public)]).dump([user])).toEqual([{ name: "a" }]);
    expect(t.union([Admin, t.union([Public, Card])]).dump(user)).toEqual({ name: "a" });
  });

  test("with a computed field, a row may hold a default that is outside its limits, but no other such value", () => {
    class Member extends model({ nick: t.string({ minLength: 3 }).default("") }, { computed: { size: t.int() } }) {
      get size() {
        return this.nick.length;
      }
    }
    expect(Member.dump({ nick: "" })).toEqual({ nick: "", size: 0 });
    expect(issuesOf(() => Member.dump({ nick: "a" }))).toEqual(["nick: string_too_short"]);
  });

  test.each([
    [t.string({ minLength: 3 }).default(""), "", "a"],
    [t.int({ ge: 1 }).default(0), 0, -1],
    [t.array(t.int(), { minLength: 2 }).default([]), [], [1]],
    [t.uuid().default(""), "", 5],
  ])(
    "the output schema allows a default that is outside its limits, and no other such value (%#)",
    (x, sent, other) => {
      const Row = model({ x });
      const fits = new Ajv2020({ validateFormats: false }).compile(Row.jsonSchema({ mode: "output" }));
      expect(Row.dump({})).toEqual({ x: sent });
      expect([fits({ x: sent }), fits({ x: other })]).toEqual([true, false]);
      expect(Row.jsonSchema().properties.x).not.toHaveProperty("anyOf");
    },
  );

  test.each([{ exclude: ["role"] }, { include: ["name", "token"] }])("a tag picks its member despite %j", (options) => {
    const Admin = t.object({ role: t.literal("admin"), name: t.string(), token: t.string().default("none") });
    const Member = t.object({ role: t.literal("member"), name: t.string(), age: t.int().optional() });
    const rows = [
      { role: "member", name: "a", token: "secret" },
      { role: "member", name: "b" },
      { role: "admin", name: "c" },
      { name: "d", token: "own" },
    ];
    expect(t.array(t.union([Admin, Member])).dump(rows, options)).toEqual([
      { name: "a" },
      { name: "b" },
      { name: "c", token: "none" },
      { name: "d", token: "own" },
    ]);
  });

  test("in a union too, an excluded field that is no tag need not fit", () => {
    const Either = t.union([
      t.object({ name: t.string(), email: t.email(), age: t.int() }),
      t.object({ name: t.string() }),
    ]);
    expect(Either.dump({ name: "a", email: "", age: 3 }, { exclude: ["email"] })).toEqual({ name: "a", age: 3 });
  });

  test("excludeUnset reaches into a plain object", () => {
    const Patch = model({ size: t.object({ a: t.int().default(1), b: t.int().default(2) }) });
    expect(Patch.dump(Patch.parse({ size: { a: 1 } }), { excludeUnset: true })).toEqual({ size: { a: 1 } });
  });

  test("extras count in a set and against a default, and a copy takes them from a patch", () => {
    class Open extends model({ a: t.int() }, { extra: "allow" }) {}
    const [one, two] = [1, 2].map((x) => ({ a: 1, x }));
    expect(t.set(Open).parse([one, two, one]).size).toBe(2);
    const Holder = model({ open: Open.default({ a: 1 }) });
    expect(Holder.dump(Holder.parse({ open: two }), { excludeDefaults: true })).toEqual({ open: two });
    expect(Open.dump(Open.copy(Open.parse(one), { update: Open.partial().parse({ x: 2 }) }))).toEqual(two);
  });

  test("a secret is not echoed as another member's extra key, or under its name in another case", () => {
    const closed = (name) => model({ [name]: t.secret(), id: t.int() }, { extra: "forbid" });
    const issues = [
      ...t.union([closed("password"), closed("token")]).safeParse({ password: "hunter2" }).error.issues,
      ...closed("password").safeParse({ Password: "hunter2" }).error.issues,
    ].filter(({ type }) => type === "extra_forbidden");
    expect(issues.map(({ input }) => input)).toEqual([null, null]);
  });

  test.each([model({ a: t.int() }, { validators: { a() {} } }), model({ a: t.int().after(() => {}) })])(
    "a validator that returns nothing is a mistake that names its field: %#",
    (Forgetful) => {
      expect(() => Forgetful.parse({ a: 1 })).toThrow(/The validator of a returned nothing/);
    },
  );

  test("a custom kind may decode to undefined", () => {
    const blank = t.custom(t.string(), { decode: (text) => text || undefined, encode: String });
    expect({ ...model({ blank }).parse({ blank: "" }) }).toEqual({});
  });

  test("a set tells long items apart by their ends, and drops those that are equal", () => {
    const long = (end) => `${"x".repeat(20_000)}${end}`;
    expect(t.set(t.bytes()).parse(["a", "b", "a"].map(long)).size).toBe(2);
    expect(t.set(t.array(t.string())).parse(["a", "b", "a"].map((end) => [long(end)])).size).toBe(2);
  });
});
