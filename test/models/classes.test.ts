import { Invalid, model, t } from "typewell/models";
import { describe, expect, test, vi } from "vitest";
import { errorOf, issuesOf } from "./issues-of.js";

class Item extends model({
  name: t.string({ minLength: 1 }),
  price: t.number({ gt: 0 }),
  tax: t.number().default(0.5),
  note: t.string().optional(),
  tags: t.array(t.string()).default([]),
}) {
  #views = 0;
  get total() {
    return this.price + this.tax;
  }
  view() {
    return ++this.#views;
  }
}
const apple = { name: "apple", price: 1 };

describe("a model", () => {
  test.each([
    ["new", () => new Item(apple)],
    ["parse", () => Item.parse(apple)],
    ["parseJson", () => Item.parseJson(JSON.stringify(apple))],
    ["construct", () => Item.construct(apple)],
    ["copy", () => Item.copy(new Item(apple))],
    ["a list", () => t.array(Item).parse([apple])[0]],
    ["a default", () => Item.default(apple).parse(undefined)],
  ])("made by %s is a real instance with only its fields enumerable", (_, make) => {
    const item = make();
    expect(item).toBeInstanceOf(Item);
    expect([item.total, item.view()]).toEqual([1.5, 1]);
    expect(Reflect.ownKeys(item)).toEqual(["name", "price", "tax", "tags"]);
  });

  test("is validated once, however it is passed on", () => {
    const double = vi.fn((value: number) => value * 2);
    class Inner extends model({ n: t.int().after(double) }) {}
    class Outer extends model({ inner: Inner }) {}
    const outer = Outer.parse(new Outer({ inner: Inner.parse({ n: 1 }) }));
    expect(Outer.dump(Outer.copy(outer, { deep: true }))).toEqual({ inner: { n: 2 } });
    expect(double).toHaveBeenCalledTimes(1);
  });

  test("takes field names in its constructor and aliases in parse", () => {
    class User extends model({ firstName: t.string() }, { aliases: "snake_case" }) {}
    expect(new User({ firstName: "Ada" })).toEqual(User.parse({ first_name: "Ada" }));
    expect(issuesOf(() => new User({ first_name: "Ada" }))).toEqual(["firstName: missing"]);
    expect(issuesOf(() => User.parse({ firstName: "Ada" }))).toEqual(["first_name: missing"]);
  });

  test("never shares a default", () => {
    const Event = model({ at: t.datetime().default("2026-01-01T00:00Z"), item: Item.default(apple) });
    const first = new Event({});
    first.at.setTime(0);
    first.item.tags.push("x");
    expect(Event.dump(new Event({}))).toMatchObject({ at: "2026-01-01T00:00:00Z", item: { tags: [] } });
  });

  test("decodes a default that is outside its field's limits", () => {
    const Limits = model({
      tags: t.set(t.int(), { minLength: 1 }).default([]),
      key: t.secret({ minLength: 8 }).default("dev"),
      at: t.datetime({ gt: "2000-01-01" }).default("1970-01-01"),
    });
    const { tags, key, at } = new Limits({});
    expect([tags, key.reveal(), at]).toEqual([new Set(), "dev", new Date(0)]);
  });

  test.each([
    ["a field named toJSON", () => model({ toJSON: t.int() }), /cannot be named "toJSON"/],
    ["a schema that was not called", () => model({ a: t.int }), /"a" is not a schema. Call it/],
    ["a stray validator", () => model({ a: t.int() }, { validators: { b: String } }), /validator for "b"/],
    ["a field over a getter", () => Item.extend({ total: t.int() }).parse({}), /"total" is also a member/],
    ["a computed field with no getter", () => model({}, { computed: { a: t.int() } }).parse({}), /no such getter/],
    ["two fields under one key", () => t.object({ a: t.int({ alias: "b" }), b: t.int() }), /both written as "b"/],
    ["picking what is not there", () => Item.pick("prise"), /Item has no field "prise"/],
    ["a bound that cannot be read", () => t.date({ gt: "soon" }), /t.date: gt is not a valid date/],
  ])("refuses %s", (_, declare, message) => expect(declare).toThrow(message));
});

describe("operations", () => {
  test("construct fills defaults and validates nothing", () => {
    expect({ ...Item.construct({ price: -1 }) }).toEqual({ price: -1, tax: 0.5, tags: [] });
  });

  test("copy shares what is inside unless it is deep, and counts updates as set", () => {
    const item = new Item({ ...apple, tags: ["a"] });
    expect(Item.copy(item).tags).toBe(item.tags);
    const copy = Item.copy(item, { deep: true, update: { tax: 0.5 } });
    expect(copy.tags).not.toBe(item.tags);
    expect(copy).toEqual(item);
    expect([Item.fieldsSet(item).has("tax"), Item.fieldsSet(copy).has("tax")]).toEqual([false, true]);
  });

  test("a field is set if the input had it or it now differs from its default", () => {
    const item = Item.parse({ ...apple, tax: 0.5 });
    expect([...Item.fieldsSet(item)]).toEqual(["name", "price", "tax"]);
    item.tags.push("ripe");
    expect(Item.dump(item, { excludeUnset: true })).toEqual({ ...apple, tax: 0.5, tags: ["ripe"] });
  });

  test("frozen fields cannot be set, absent ones included", () => {
    const point = new (model({ x: t.int(), y: t.int().optional() }, { frozen: true }))({ x: 1 });
    expect(() => Object.assign(point, { x: 2 })).toThrow(TypeError);
    expect(() => Object.assign(point, { y: 2 })).toThrow(TypeError);
    expect({ ...point }).toStrictEqual({ x: 1 });
  });

  test("a generic model is a function", () => {
    const page = (item) => model({ items: t.array(item), total: t.int() });
    expect(page(Item).parse({ items: [apple], total: 1 }).items[0].total).toBe(1.5);
    expect(issuesOf(() => page(t.int()).parse({ items: [apple], total: 1 }))).toEqual(["items.0: int_type"]);
  });
});

describe("derived models", () => {
  class Base extends model(
    { lowName: t.string(), count: t.int().default(1) },
    {
      name: "Fixed",
      extra: "forbid",
      aliases: "snake_case",
      validators: { lowName: (value) => value.toLowerCase(), count: (value) => value + 1 },
      after: (values) => ({ ...values, count: values.count * 10 }),
      computed: { loudName: t.string() },
    },
  ) {
    get loudName() {
      return this.lowName.toUpperCase();
    }
  }

  test("extend inherits methods and every option but the name, and replaces validators field by field", () => {
    class Child extends Base.extend({ id: t.int() }, { validators: { count: (value) => value + 2 } }) {}
    const child = Child.parse({ low_name: "Ab", id: 7 });
    expect(child).toBeInstanceOf(Base);
    expect(Child.dump(child)).toEqual({ low_name: "ab", count: 30, id: 7, loud_name: "AB" });
    expect([Base.jsonSchema().title, Child.jsonSchema().title]).toEqual(["Fixed", "Child"]);
  });

  test.each([
    ["pick", Base.pick("lowName")],
    ["omit", Base.omit("count")],
    ["partial", Base.partial()],
  ])("%s keeps extra, aliases and validators, and drops the rest", (_, Derived) => {
    const value = Derived.parse({ low_name: "Ab" });
    expect(Derived.dump(value)).toEqual({ low_name: "ab" });
    expect(value.loudName).toBeUndefined();
    expect(issuesOf(() => Derived.parse({ low_name: "a", other: 1 }))).toEqual(["other: extra_forbidden"]);
  });

  test("partial tells absent from null", () => {
    const Patch = model({ note: t.string().orNull(), count: t.int().default(1) }).partial();
    expect([{ ...Patch.parse({}) }, { ...Patch.parse({ note: null }) }]).toStrictEqual([{}, { note: null }]);
    expect(issuesOf(() => Patch.parse({ count: null }))).toEqual(["count: int_type"]);
  });

  test("computed fields are in dumps of plain rows and in the output schema only", () => {
    expect(Base.dump({ lowName: "ab" })).toEqual({ low_name: "ab", count: 1, loud_name: "AB" });
    expect(Base.jsonSchema().properties).not.toHaveProperty("loud_name");
    expect(Base.jsonSchema({ mode: "output" }).properties.loud_name).toMatchObject({ readOnly: true });
  });
});

describe("extras", () => {
  class Open extends model({ role: t.string({ alias: "r" }) }, { extra: "allow" }) {
    get isAdmin() {
      return this.role === "admin";
    }
  }

  test("are held apart, are dumped, and never replace a getter, a name or an alias", () => {
    const open = Open.parseJson('{"r":"guest","role":"admin","isAdmin":true,"__proto__":{"x":1}}');
    expect([open.isAdmin, open.role, open.x]).toEqual([false, "guest", undefined]);
    expect(Object.keys(Open.extras(open))).toEqual(["isAdmin", "__proto__"]);
    expect(Open.dumpJson(open, { byAlias: false })).toBe('{"role":"guest","isAdmin":true,"__proto__":{"x":1}}');
  });
});

describe("validators", () => {
  test("run in order: before, each field with those before it, after", () => {
    const calls: unknown[] = [];
    const note = (name: string) => (value, earlier?) => {
      calls.push([name, earlier && { ...earlier }]);
      return value;
    };
    model(
      { a: t.int().before(note("a.before")).after(note("a.after")), b: t.int().default(2) },
      { before: note("before"), validators: { b: note("b"), a: note("a") }, after: note("after") },
    ).parse({ a: "1" });
    const names = ["before", "a.before", "a.after"].map((name) => [name, undefined]);
    expect(calls).toEqual([...names, ["a", {}], ["b", { a: 1 }], ["after", undefined]]);
  });

  test("refuse with Invalid, and let any other exception through", () => {
    const throwing = (error: Error) =>
      t.int().after(() => {
        throw error;
      });
    expect(errorOf(() => throwing(new Invalid("odd")).parse("1")).issues).toEqual([
      { type: "value_error", loc: [], msg: "Value error, odd", input: "1", ctx: { error: "odd" } },
    ]);
    expect(() => throwing(new RangeError("bug")).safeParse(1)).toThrow(RangeError);
  });

  test.each([
    ["after", t.int().after(async (value) => value)],
    ["before", t.int().before(() => Promise.reject(new Error("late")))],
    ["check", t.int().check(async () => false, "no")],
    ["a union's member", t.union([t.int().after(async (value) => value), t.unknown()])],
  ])("a promise from %s is a TypeError that names the field", (_, age) => {
    const parse = () => t.object({ user: t.object({ age }) }).safeParse({ user: { age: 1 } });
    expect(parse).toThrow(TypeError);
    expect(parse).toThrow(/user\.age.* returned a promise/);
  });
});

test("beside an int, a small bigint stays a bigint", () => {
  const either = t.union([t.int(), t.bigint()]);
  expect([either.parse(1n), either.parse(1)]).toEqual([1n, 1]);
});

test("a custom default is not shared, and counts as unset", () => {
  const link = t.custom(t.string(), { decode: (text) => new URL(text), encode: (url) => url.href });
  class Page extends model({ home: link.default(new URL("http://example.com/")) }) {}
  Page.parse({}).home.pathname = "/changed";
  const page = Page.parse({});
  expect([
    Page.dump(page),
    Page.dump(page, { excludeUnset: true }),
    Page.dump(page, { excludeDefaults: true }),
  ]).toEqual([{ home: "http://example.com/" }, {}, {}]);
});

test("a strict model makes a plain object inside it strict, but not another model", () => {
  const fields = { n: t.int() };
  const Outer = model({ plain: t.object(fields), inner: model(fields) }, { strict: true });
  expect(Outer.safeParse({ plain: { n: "1" }, inner: { n: "1" } }).error.issues).toMatchObject([
    { type: "int_type", loc: ["plain", "n"] },
  ]);
});

test("a model that declares a constructor is told so", () => {
  class Odd extends model({ a: t.int() }) {
    constructor(values) {
      super(values);
      this.extra = 1;
    }
  }
  expect(() => Odd.parse({ a: 1 })).toThrow("Odd has a constructor, which a model cannot");
});

test("a parent's after, which returns only its own fields, keeps those that extend adds", () => {
  class User extends model({ email: t.string() }, { after: ({ email }) => ({ email: email.toLowerCase() }) }) {}
  class Stored extends User.extend({ id: t.int(), note: t.string().optional() }).extend({ age: t.int().default(1) }) {}
  expect({ ...Stored.parse({ email: "A", id: 7 }) }).toStrictEqual({ email: "a", id: 7, age: 1 });
});
