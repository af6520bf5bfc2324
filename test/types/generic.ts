// Functions of any schema or model, and schemas that are made from others. The type checker is the test.
import {
  type AnyModel,
  App,
  type Infer,
  type Input,
  type ModelClass,
  model,
  type Schema,
  type SchemaOf,
  t,
} from "typewell";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Proof<A, B> = Same<A, B> extends true ? [] : [never];
declare function is<Expected>(): <Actual>(value: Actual, ...proof: Proof<Actual, Expected>) => void;
declare function gives<Expected>(): <S>(schema: S, ...proof: Proof<Infer<S>, Expected>) => void;

class Item extends model({ name: t.string(), at: t.datetime(), tax: t.number().default(0) }) {
  #seen = 0;
  get total(): number {
    return this.tax + this.#seen++;
  }
}
class Tag extends model({ label: t.string() }) {}

const read = <T>(schema: SchemaOf<T>, input: unknown): T => schema.parse(input);
is<Item>()(read(Item, {}));
is<Tag>()(read(Tag, {}));
is<{ name: string }>()(read(Item.pick("name"), {}));
is<Item[]>()(read(t.array(Item), []));
is<Item | null>()(read(Item.orNull(), null));
is<Date>()(read(t.datetime(), ""));
is<number>()(read(t.int().default(1), 1));
is<number | undefined>()(read(t.int().optional(), 1));
is<{ a: number }>()(read(t.object({ a: t.int() }), {}));
Item satisfies SchemaOf<Item>;
Item satisfies SchemaOf<{ name: string }>;
[Item, t.int(), t.object({})] satisfies SchemaOf<unknown>[];
// @ts-expect-error a model of another type
Tag satisfies SchemaOf<Item>;
// @ts-expect-error a schema of another type
t.int() satisfies SchemaOf<string>;
// @ts-expect-error it may give undefined
t.int().optional() satisfies SchemaOf<number>;
// @ts-expect-error not every class is a model
read(Date, "");

export function operations<T>(schema: SchemaOf<T>, value: T) {
  const result = schema.safeParse(value);
  const values: (T | null | undefined)[] = [
    result.data,
    schema.parseJson(schema.dumpJson(value)),
    schema.orNull().parse(null),
    schema.check((each) => each === value, "").parse(value),
    ...t.array(schema).parse([]),
  ];
  return values;
}

export function resource<T extends { name: string }>(app: App, schema: SchemaOf<T>, store: Map<string, T>) {
  app.post("/", { params: { item: schema }, response: schema }, async ({ item }) => {
    store.set(item.name, item);
    return item;
  });
  app.get("/", { response: t.array(schema) }, () => [...store.values()]);
}
resource(new App(), Item, new Map());

export const pageOf = <T, In>(item: AnyModel<T, In>) =>
  model({ items: t.array(item), total: t.int() }, { name: `PageOf${item.name}` });
is<Item[]>()(pageOf(Item).parse({}).items);
new (pageOf(Item))({ items: [{ name: "", at: "2026-01-01" }], total: 1 });
// @ts-expect-error an item lacks `at`
new (pageOf(Item))({ items: [{ name: "" }], total: 1 });

const models: AnyModel[] = [Item, Tag, Item.partial(), model({ a: t.int() }, { frozen: true, aliases: "snake_case" })];
models.map((type) => [type.name, Object.keys(type.fields), type.omit("id").partial().parse({}), type.jsonSchema()]);
models.map((type) => new App().post("/", { params: { value: type }, response: type }, ({ value }) => value));
const copied = <T>(type: AnyModel<T>, instance: T): T => type.copy(instance, { deep: true });
is<Item>()(copied(Item, Item.parse({})));
// @ts-expect-error a schema is not a class
t.object({}) satisfies AnyModel;

const Point = t.object({ x: t.int(), y: t.int().default(0), label: t.string() });
gives<number>()(Point.fields.x);
gives<{ x: string; y: number; label: string; z: number }>()(Point.extend({ x: t.string(), z: t.int() }));
gives<{ x: number }>()(Point.pick("x"));
gives<{ x: number; y: number }>()(Point.check(() => true, "").omit("label"));
gives<{ x?: number; y?: number; label?: string }>()(Point.partial());
gives<{ x?: number; y?: number; label: string }>()(Point.partial("x", "y"));
gives<{ name?: string; at: Date; tax: number }>()(Item.partial("name"));
// @ts-expect-error no such field
Point.partial("z");
// @ts-expect-error no such field
Point.pick("z");
// @ts-expect-error no such field
Item.partial("z");

let point = t.object({ x: t.int() });
point = point.check(({ x }) => x > 0, "").meta({ title: "" });
point = point.before((raw) => raw).after((value) => value);
point = t.object({ x: t.int() }, { aliases: "snake_case" });
point satisfies Schema<{ x: number }>;

// Aliases change nothing in the input type that code can read.
const fields = { userId: t.int() };
const Row = model(fields, { aliases: "snake_case" });
Row satisfies ModelClass<typeof fields>;
export const columns: Record<keyof Input<typeof Row>, string> = { userId: "user_id" };
export const entries = (row: Input<typeof Row>): Record<string, number> => row;
t.object(fields, { aliases: (name) => name.toUpperCase() });
model(fields, { aliases: (name) => name.toUpperCase() }).extend({}, { aliases: (name) => name.trim() });
