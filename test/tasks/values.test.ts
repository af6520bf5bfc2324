import fc from "fast-check";
import { model, t } from "typewell";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { fieldOf } from "../../src/models/schema.js";
import { Codec } from "../../src/tasks/serialization/codec.js";
import { ended, makeQueue } from "./setup.js";

async function received(payload, given) {
  let got: unknown;
  const task = makeQueue().queue.task("task", { payload }, (args) => {
    got = args.payload;
  });
  expect((await ended(task, await task.enqueue(given))).error).toBeNull();
  return got;
}

const codecOf = (schema) => new Codec(fieldOf(schema), "payload", "task");
const through = (from, to, value) => codecOf(to).read(JSON.parse(JSON.stringify(codecOf(from).write(value))));

class Money {
  constructor(readonly cents: bigint) {}
}
const money = t.custom(t.bigint(), { decode: (cents) => new Money(cents), encode: ({ cents }) => cents });
const link = t.custom(t.string(), { decode: (text) => new URL(text, "https://example.com"), encode: String });
class Cat extends model({ name: t.string() }) {}
class Login extends model({ token: t.string({ exclude: true }) }) {}
class Dog extends model({ name: t.string() }) {}
class Tree extends model({ at: t.datetime(), children: t.array(t.lazy(() => Tree)) }) {}
const box = (item) => class Box extends model({ item }) {};
const [IntBox, DateBox] = [box(t.int()), box(t.datetime())];
const date = new Date("2024-02-29T12:00:00.123Z");

describe("the task gets an equal value", () => {
  test.each([
    ["a date beside a string", t.array(t.union([t.string(), t.datetime()])), [date, date.toISOString()]],
    ["a bigint beside a string", t.array(t.union([t.string(), t.bigint()])), [1n, "1"]],
    ["bytes that are not UTF-8", t.bytes(), new Uint8Array([0xff, 0, 0xfe])],
    ["a set in a tuple", t.tuple([t.set(t.datetime()), money]), [new Set([date]), new Money(1n)]],
    ["anything in t.unknown", t.unknown(), { date, big: 5n, map: new Map([[date, new Set([-0])]]), no: undefined }],
    ["keys that look like tags", t.unknown(), JSON.parse('{"$":"date","v":{"$":1},"__proto__":{"a":1}}')],
    ["models with the same fields", t.array(t.union([Cat, Dog])), [new Dog({ name: "a" }), new Cat({ name: "b" })]],
    ["models with the same name", t.union([IntBox, DateBox]), new DateBox({ item: date })],
    ["an excluded field", Login, new Login({ token: "t0k3n" })],
    ["models and custom kinds in t.json", t.json(t.tuple([Cat, money])), [new Cat({ name: "a" }), new Money(1n)]],
    ["data from a one-way custom kind", t.custom(t.string(), { decode: (text) => new Set(text) }), new Set("ab")],
    ["a connection string", t.dsn(), "postgres://ada:pw@a,b/app"],
    ["a recursive model", Tree, new Tree({ at: date, children: [{ at: date, children: [] }] })],
    ["custom kinds in a record", t.record(t.string(), money.nullable()), { a: new Money(2n ** 64n), b: null }],
    [
      "custom kinds in a union",
      t.array(t.union([link, money, t.int()])),
      [new Money(1n), new URL("https://a.example"), 3],
    ],
    [
      "a custom kind that holds an instance",
      t.custom(t.bigint(), { decode: (cents) => ({ net: new Money(cents) }), encode: ({ net }) => net.cents }),
      { net: new Money(3n) },
    ],
    ["an absent payload", t.int().optional(), undefined],
  ])("%s", async (_, schema, value) => {
    expect(await received(schema, value)).toStrictEqual(value);
  });

  test("any data in t.unknown", () => {
    const options = { withBigInt: true, withDate: true, withMap: true, withSet: true, withUnicodeString: true };
    const values = [
      fc.string({ unit: "binary" }),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.uint8Array(),
    ];
    fc.assert(
      fc.property(fc.anything({ ...options, values, key: fc.constantFrom("$", "v", "name", "") }), (value) => {
        expect(through(t.unknown(), t.unknown(), value)).toEqual(value);
      }),
    );
  });

  test("a secret stays one, also beside a string", async () => {
    const [secret, text] = await received(t.array(t.union([t.string(), t.secret()])), [t.secret().parse("a"), "b"]);
    expect([`${secret}`, secret.reveal(), text]).toEqual(["**********", "a", "b"]);
  });

  test("a model keeps which fields were set, its defaults, its extras and its getters", async () => {
    let serial = 0;
    const fields = { firstName: t.string(), role: t.string().default("user"), serial: t.int().default(() => ++serial) };
    const options = { aliases: "snake_case", extra: "allow", frozen: true, computed: { initial: t.string() } };
    class User extends model({ ...fields, bio: t.string().optional() }, options) {
      get initial() {
        return this.firstName[0];
      }
    }
    const user = await received(User, { firstName: "Ada", role: "user", seen: date });
    expect({ ...user, initial: user.initial }).toEqual({ firstName: "Ada", role: "user", serial: 1, initial: "A" });
    expect(User.fieldsSet(user)).toEqual(new Set(["firstName", "role"]));
    expect(User.extras(user)).toEqual({ seen: date });
  });

  test("an instance of a subclass arrives as the declared class, without its other fields", async () => {
    class Stray extends Cat.extend({ chip: t.string() }) {}
    expect(await received(Cat, new Stray({ name: "a", chip: "b" }))).toStrictEqual(new Cat({ name: "a" }));
  });

  test.each([
    ["one that undoes a built-in rule", t.string({ case: "lower", maxLength: 2 }).after((s) => `${s}X`), "AB", "abX"],
    [
      "another library's transform",
      z.string().transform((text) => new Date(`${text}Z`)),
      "1970-01-01T00:00",
      new Date(0),
    ],
    [
      "a model's",
      model({ n: t.int() }, { validators: { n: (n) => n * 2 }, after: ({ n }) => ({ n: n + 1 }) }),
      { n: 1 },
      { n: 3 },
    ],
  ])("a validator runs once: %s", async (_, schema, given, value) => {
    expect(await received(schema, given)).toEqual(value);
  });

  test.each([
    [t.unknown(), { list: [new Money(1n)] }, "payload.list[0] is an instance of Money, which cannot be stored"],
    [t.unknown(), { run() {} }, "payload.run is a function"],
    [z.any(), ((loop) => Object.assign(loop, { loop }))({}), "nested without end"],
  ])("what could not come back equal is refused at enqueue: %#", async (schema, given, message) => {
    await expect(received(schema, given)).rejects.toThrow(message);
  });
});

describe("a value that was stored with another schema", () => {
  const Before = class Order extends model({ id: t.int(), gone: t.string(), rush: t.boolean().default(false) }) {};
  const old = { id: 1, gone: "x" };

  test("gains new defaults and loses old fields, with no validator run", () => {
    const id = t.int().check(() => false, "Ran");
    class Order extends model({ id, rush: t.boolean().default(true), note: t.string().orNull() }) {}
    const order = through(Before, Order, old);
    expect([order instanceof Order, { ...order }]).toEqual([true, { id: 1, rush: false, note: null }]);
    expect(Order.fieldsSet(order)).toEqual(new Set(["id"]));
  });

  test("survives the renaming of its class", () => {
    class Purchase extends model({ id: t.int() }) {}
    expect(through(t.array(Before), t.array(Purchase), [old])).toStrictEqual([new Purchase({ id: 1 })]);
  });

  test.each([
    ["a number past its bound", t.number({ le: 1000 }).after((euros) => euros * 100), 20, 2000],
    ["text past its length", t.string({ maxLength: 2 }).after((code) => `id-${code}`), "ab", "id-ab"],
    ["text in another case", t.string({ case: "lower" }).after((text) => text.toUpperCase()), "ab", "AB"],
    ["a URL without its slash", t.url().after((url) => url.slice(0, -1)), "https://a.example", "https://a.example"],
  ])("keeps what a validator made of an untouched field: %s", (_, field, given, made) => {
    for (const shape of [model, t.object]) {
      const value = through(shape({ field }), shape({ field, more: t.int().default(1) }), { field: given });
      expect({ ...value }).toEqual({ field: made, more: 1 });
    }
  });

  test("takes the kind that the schema now has", () => {
    expect(through(t.int(), t.bigint(), 5)).toBe(5n);
    expect(through(t.bigint(), t.int(), 5n)).toBe(5);
    expect(() => through(t.bigint(), t.int(), 2n ** 60n)).toThrow("stored with another schema");
    expect(through(t.array(t.bigint().nullable()), t.array(money.nullable()), [5n, null])).toStrictEqual([
      new Money(5n),
      null,
    ]);
  });

  test("keeps its class when a union's custom kinds change places", () => {
    class Debt extends Money {}
    const debt = t.custom(t.bigint(), { decode: (cents) => new Debt(cents), encode: ({ cents }) => cents });
    const values = [new Money(1n), new Debt(2n)];
    expect(through(t.array(t.union([money, debt])), t.array(t.union([debt, money])), values)).toStrictEqual(values);
  });

  test("is refused where it no longer fits", () => {
    class Order extends model({ id: t.int(), owner: t.string() }) {}
    expect(() => through(Before, Order, old)).toThrow(/stored with another schema\n {2}owner: Field required/);
  });
});

describe("version 1 of the stored form", () => {
  const fields = {
    at: t.datetime(),
    token: t.secret(),
    file: t.bytes({ encoding: "base64" }),
    price: money,
    tags: t.set(t.string()),
  };
  class Order extends model({ ...fields, more: t.unknown(), rush: t.boolean().default(false) }, { extra: "allow" }) {}
  const more = { $: new Map([[undefined, -0]]) };
  const given = {
    at: date,
    token: "hunter2",
    file: new Uint8Array([255]),
    price: new Money(5n),
    tags: ["a"],
    more,
    x: 1,
  };
  // Queues hold values like this one, which every later release must read. Never edit it.
  const SAMPLE = `{"version":1,"schema":"7ea8382b96cb","value":{"$":"model","name":"Order","v":{
    "at":{"$":"date","v":"2024-02-29T12:00:00.123Z"},"token":{"$":"secret","v":"hunter2"},"file":{"$":"bytes","v":"/w=="},
    "price":{"$":"custom","v":{"$":"bigint","v":"5"}},"tags":{"$":"set","v":["a"]},
    "more":{"$":"object","v":{"$":{"$":"map","v":[[{"$":"undefined"},{"$":"number","v":"-0"}]]}}},
    "rush":false},"unset":["rush"],"extras":{"x":1}}}`;

  test("is what is written", () => {
    expect(codecOf(Order).write(given)).toEqual(JSON.parse(SAMPLE));
  });

  test("is read", () => {
    const order = codecOf(Order).read(JSON.parse(SAMPLE));
    expect(order).toStrictEqual(new Order(given));
    expect([order.token.reveal(), Order.extras(order), Order.fieldsSet(order).has("rush")]).toEqual([
      "hunter2",
      { x: 1 },
      false,
    ]);
  });

  test("is the only one that is read", () => {
    expect(() => codecOf(Order).read({ ...JSON.parse(SAMPLE), version: 2 })).toThrow("stored in version 2");
  });
});
