// What the type checker must infer for each kind and operation, and the mistakes that it must catch.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { parseFile, settings } from "typewell";
import {
  type AnySchema,
  type Class,
  type Infer,
  type Input,
  type Issue,
  model,
  type Schema,
  type Secret,
  t,
} from "typewell/models";
import * as z from "zod";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Proof<A, B> = Same<A, B> extends true ? [] : [never];
declare function is<Expected>(): <Actual>(value: Actual, ...proof: Proof<Actual, Expected>) => void;
declare function gives<Expected>(): <S>(schema: S, ...proof: Proof<Infer<S>, Expected>) => void;

// @ts-expect-error the checks themselves can fail
gives<string>()(t.int());
// @ts-expect-error and are not satisfied by a wider type
is<unknown>()(t.int().parse(1));

enum Level {
  Low,
  High,
}
class Money {
  cents = 0;
}

gives<string>()(t.string({ minLength: 1, pattern: /a/, trim: true, case: "lower" }));
gives<number>()(t.int({ ge: 0, multipleOf: 2 }));
gives<number>()(t.number({ gt: 0 }));
gives<bigint>()(t.bigint({ le: 10n }));
gives<string>()(t.decimal({ maxDigits: 5, decimalPlaces: 2, ge: "0.01" }));
gives<boolean>()(t.boolean());
gives<Date>()(t.datetime({ zone: "required", gt: new Date() }));
gives<string>()(t.date({ ge: "2026-01-01" }));
gives<string>()(t.time());
gives<number>()(t.duration({ le: "PT1H" }));
gives<string>()(t.uuid({ version: 4 }));
gives<string>()(t.email());
gives<string>()(t.url({ schemes: ["redis"] }));
gives<string>()(t.httpUrl());
gives<string>()(t.ip());
gives<string>()(t.color());
gives<Uint8Array>()(t.bytes({ encoding: "base64" }));
gives<Secret>()(t.secret());
gives<"a" | 1 | null>()(t.literal(["a", 1, null]));
gives<"a">()(t.literal("a"));
gives<"asc" | "desc">()(t.enum(["asc", "desc"]));
t.enum(Level).parse(0) satisfies Level;
t.enum(Level).default(Level.High);
// @ts-expect-error a member's name is no member
t.enum(Level).default("High");
gives<number[]>()(t.array(t.int()));
gives<Set<Date>>()(t.set(t.datetime()));
gives<[number, string | null]>()(t.tuple([t.int(), t.string().nullable()]));
gives<Record<string, number>>()(t.record(t.string(), t.int()));
gives<Record<number, boolean>>()(t.record(t.int(), t.boolean()));
gives<Partial<Record<"a" | "b", number>>>()(t.record(t.literal(["a", "b"]), t.int()));
gives<number | string[]>()(t.union([t.int(), t.array(t.string())]));
gives<{ a: number; b?: string }>()(t.object({ a: t.int(), b: t.string().optional() }));
gives<number>()(t.lazy(() => t.int()));
gives<unknown>()(t.unknown());
gives<Money>()(t.custom(t.int(), { decode: () => new Money(), encode: (money) => money.cents }));
gives<{ a: number; b: string; c?: string | undefined }>()(
  t.object({ a: z.string().transform(Number), b: z.string().default(""), c: z.string().optional() }),
);

// @ts-expect-error a string has no bounds
t.string({ gt: 1 });
// @ts-expect-error no such version
t.uuid({ version: 2 });
// @ts-expect-error a key is a string or a number
t.record(t.datetime(), t.int());
// @ts-expect-error encode must give the wire type
t.custom(t.int(), { decode: () => new Money(), encode: () => "1" });
// @ts-expect-error decode cannot wait
t.custom(t.int(), { decode: async () => new Money(), encode: () => 1 });
// @ts-expect-error a secret is no string
is<string>()(t.secret().parse(""));

is<number | undefined>()(t.int().optional().parse(1));
is<number | null>()(t.int().nullable().parse(1));
is<number | null>()(t.int().orNull().parse(1));
is<number>()(t.int().optional().default(1).parse(1));
gives<Set<number>>()(t.set(t.int()).default([]));
gives<Date>()(t.datetime().default(() => new Date()));
gives<number>()(t.int().before(String).after(Math.abs).check(Number.isFinite, "").meta({ title: "" }));
// @ts-expect-error the default has another type
t.int().default("1");
// @ts-expect-error a validator cannot wait
t.int().before(async (raw) => raw);
// @ts-expect-error nor here
t.int().after(async (value) => value);
// @ts-expect-error nor here
t.int().check(async () => true, "");
// @ts-expect-error after keeps the type
t.int().after(String);

class Item extends model({
  name: t.string(),
  price: t.number(),
  tax: t.number().default(0),
  note: t.string().optional(),
  card: t.object({ number: t.string() }).orNull(),
}) {
  get total(): number {
    return this.price + this.tax;
  }
}
const item = new Item({ name: "", price: 1 });
is<number>()(item.tax);
is<string | undefined>()(item.note);
is<Item>()(Item.parse({}));
is<Item>()(Item.parseJson("{}"));
is<Item>()(Item.construct({ name: "" }));
is<Item>()(Item.copy(item, { update: { price: 2 }, deep: true }));
is<Item>()(settings(Item, { prefix: "ITEM_" }));
is<Item[]>()(parseFile(t.array(Item), "items.json"));
is<Set<"name" | "price" | "tax" | "note" | "card">>()(Item.fieldsSet(item));
is<Record<string, unknown>>()(Item.extras(item));
is<Record<string, unknown>>()(Item.dump({ name: "", price: 1 }, { exclude: { card: { number: true } } }));
is<string>()(Item.dumpJson(item, { include: ["name"], indent: 2 }));
is<Record<string, unknown>>()(Item.jsonSchema({ mode: "output" }));
gives<number>()(Item.fields.price);
gives<Item | null>()(Item.orNull());
gives<Item | null>()(Item.nullable());
gives<{ item?: Item }>()(t.object({ item: Item.optional() }));
gives<Item>()(Item.default({ name: "", price: 1 }));
gives<Item>()(Item.check(({ total }) => total > 0, ""));
gives<Item>()(Item.before((raw) => raw).after((value) => value));
Item satisfies StandardSchemaV1;

const result = Item.safeParse({});
if (result.success) is<Item>()(result.data);
else is<Issue[]>()(result.error.issues);

// @ts-expect-error price is required
new Item({ name: "" });
// @ts-expect-error no such field
new Item({ name: "", price: 1, prise: 1 });
// @ts-expect-error no such field
Item.dump(item, { exclude: ["prise"] });
// @ts-expect-error no such nested field
Item.dump(item, { include: { card: { pin: true } } });
// @ts-expect-error the update has another type
Item.copy(item, { update: { price: "2" } });
// @ts-expect-error no such field
Item.pick("prise");
// @ts-expect-error settings are an object
settings(t.int());

class Stored extends Item.extend({ id: t.int() }, { after: (values) => ({ ...values, id: values.price }) }) {}
is<number>()(Stored.parse({}).total);
is<number>()(Stored.parse({}).id);
Stored.parse({}) satisfies Item;
is<string>()(Item.extend({ price: t.decimal() }).parse({}).price);
gives<{ name: string; note?: string }>()(Item.pick("name", "note"));
gives<{ name: string; price: number }>()(Item.omit("tax", "note", "card"));
gives<{ name?: string; tax?: number }>()(Item.pick("name", "tax").partial());
// @ts-expect-error pick drops methods
Item.pick("price", "tax").parse({}).total;

class Point extends model({ x: t.int() }, { frozen: true }) {}
// @ts-expect-error frozen
new Point({ x: 1 }).x = 2;
// @ts-expect-error and so is what extends it
Point.extend({ y: t.int() }).parse({}).y = 2;

model(
  { a: t.int(), b: t.string() },
  {
    validators: {
      b(value, earlier) {
        is<string>()(value);
        is<number | undefined>()(earlier.a);
        return value;
      },
    },
  },
);
// @ts-expect-error no such field
model({ a: t.int() }, { validators: { b: (value: number) => value } });
// @ts-expect-error a validator cannot wait
model({ a: t.int() }, { validators: { a: async (value) => value } });
// @ts-expect-error nor here
model({ a: t.int() }, { before: async (raw) => raw });
// @ts-expect-error nor here
model({ a: t.int() }, { after: async () => {} });

const page = <S extends AnySchema>(schema: S) => model({ items: t.array(schema), total: t.int() });
is<Item[]>()(page(Item).parse({}).items);

interface CategoryInput {
  children?: readonly CategoryInput[] | undefined;
}
class Category extends model({
  children: t.array(t.lazy<Category, CategoryInput>((): Class<Category> => Category)).default([]),
}) {}
is<Category | undefined>()(new Category({ children: [{}] }).children[0]?.children[0]);

class Cat extends model({ kind: t.literal("cat"), lives: t.int() }) {}
class Dog extends model({ kind: t.literal("dog") }) {}
const pet = t.union([Cat, Dog], { discriminator: "kind" }).parse({});
if (pet.kind === "cat") is<Cat>()(pet);

const Event = model({ at: t.datetime(), key: t.secret(), tags: t.set(t.int()) });
({ at: "2026-01-01", key: "text", tags: [1] }) satisfies Input<typeof Event>;

class Thawed extends model({ a: t.int() }) {}
class Sealed extends Thawed.extend({ b: t.int() }, { frozen: true }) {}
// @ts-expect-error: an inherited field is frozen too
new Sealed({ a: 1, b: 2 }).a = 3;

class Chain extends model({ next: t.array(t.lazy<Chain>((): Class<Chain> => Chain)) }) {}
gives<Chain[]>()(Chain.fields.next);
// Without type arguments, a lazy model keeps its input type, in which defaults may be left out.
t.lazy(() => Category).dump({});

interface Tree {
  kids: Tree[];
}
const Tree: Schema<Tree, unknown> = t.object({ kids: t.array(t.lazy(() => Tree)) });
gives<Tree>()(Tree);

const parsed = <S extends AnySchema>(schema: S, input: unknown): Infer<S> => t.lazy(() => schema).parse(input);
parsed(Chain, {}) satisfies Chain;
