// Every kind of schema, and the operations of schemas and models.
import assert from "node:assert/strict";
import { parseFile, settings } from "typewell";
import { type AnySchema, Invalid, model, Secret, t, toJsonValue, ValidationError } from "typewell/models";

const UUID = "9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d";
const KINDS: [schema: AnySchema, input: unknown, value: unknown, invalid: unknown][] = [
  [t.array(t.int(), { maxLength: 2 }), ["1", 2], [1, 2], [1, 2, 3]],
  [t.bigint({ gt: 0n }), "9007199254740993", 9007199254740993n, 0],
  [t.boolean(), "yes", true, "perhaps"],
  [t.color(), "#ff0001", "#ff0001", "no colour"],
  [
    t.custom(t.string(), { decode: (text) => text.split(","), encode: (list: string[]) => list.join() }),
    "a,b",
    ["a", "b"],
    1,
  ],
  [t.date({ ge: "2020-01-01" }), "2024-02-29", "2024-02-29", "2023-02-29"],
  [t.datetime({ zone: "required" }), "1970-01-01T01:00:00+01:00", new Date(0), "1970-01-01T00:00:00"],
  [t.decimal({ decimalPlaces: 2 }), "1.50", "1.50", "1.505"],
  [t.duration(), "PT0S", 0, "soon"],
  [t.email(), "ada@example.com", "ada@example.com", "ada"],
  [t.enum(["red", "green"]), "red", "red", "blue"],
  [t.httpUrl(), "https://example.com", "https://example.com/", "ftp://example.com"],
  [t.int({ multipleOf: 2 }), "4", 4, 3],
  [t.ip({ version: 4 }), "192.0.2.1", "192.0.2.1", "::1"],
  [t.literal("on"), "on", "on", "off"],
  [t.number({ strict: true }), 1.5, 1.5, "1.5"],
  [t.object({ id: t.int() }), { id: "1", other: 2 }, { id: 1 }, {}],
  [t.record(t.string(), t.int()), { a: "1" }, { a: 1 }, { a: "one" }],
  [t.set(t.int()), [1, 1, 2], new Set([1, 2]), 1],
  [t.string({ trim: true, case: "lower", minLength: 1 }), " Ada ", "ada", " "],
  [t.time(), "12:30:00", "12:30:00", "25:00"],
  [t.tuple([t.string(), t.int()]), ["a", "1"], ["a", 1], ["a"]],
  [t.union([t.int(), t.string()]), "1", "1", null],
  [t.unknown().check((value) => value !== 0, "not zero"), [null], [null], 0],
  [t.url({ schemes: ["redis"] }), "redis://cache/0", "redis://cache/0", "https://example.com"],
  [t.uuid({ version: 4 }), UUID.toUpperCase(), UUID, "1"],
  [
    t
      .int()
      .before((raw) => `${raw}`.replace("#", ""))
      .after((id) => id * 2),
    "#2",
    4,
    "#",
  ],
  [t.int().nullable(), null, null, "none"],
];
for (const [kind, input, value, invalid] of KINDS) {
  const schema = t.lazy(() => kind);
  assert.deepEqual(schema.parse(input), value);
  assert.throws(() => schema.parse(invalid), ValidationError, `${input}`);
}
assert.deepEqual([...t.bytes({ encoding: "base64" }).parse("AQID")], [1, 2, 3]);
assert.equal(t.secret().parse("hunter2").reveal(), "hunter2");
assert.ok(!`${new Secret("hunter2")} ${JSON.stringify(new Secret("hunter2"))}`.includes("hunter2"));
assert.deepEqual(toJsonValue({ tags: new Set(["a"]) }), { tags: ["a"] });

class User extends model(
  { id: t.int({ gt: 0 }), fullName: t.string(), role: t.string().default("guest"), boss: t.string().orNull() },
  {
    aliases: "snake_case",
    populateByName: true,
    validators: {
      fullName(name) {
        if (name === "root") throw new Invalid("the name is reserved");
        return name;
      },
    },
  },
) {
  get initial(): string {
    return this.fullName[0];
  }
}

const ada = User.parseJson('{"id": "1", "full_name": "Ada"}');
assert.ok(ada instanceof User);
assert.equal(ada.initial, "A");
assert.deepEqual(new User({ id: 1, fullName: "Ada" }), ada);
assert.deepEqual(User.dump(ada), { id: 1, full_name: "Ada", role: "guest", boss: null });
assert.equal(User.dumpJson(ada, { excludeUnset: true, exclude: ["id"] }), '{"full_name":"Ada"}');
assert.deepEqual([...User.fieldsSet(ada)].sort(), ["fullName", "id"]);
assert.equal(User.copy(ada, { update: { role: "admin" } }).role, "admin");
assert.equal(User.construct({ id: -1 }).id, -1);
assert.deepEqual(User.jsonSchema().required, ["id", "full_name"]);
assert.equal(User.extend({ age: t.int() }).parse({ id: 1, full_name: "Ada", age: "36" }).age, 36);
assert.deepEqual(Object.keys(User.pick("id").fields), ["id"]);
assert.deepEqual(Object.keys(User.omit("id", "boss").fields), ["fullName", "role"]);
assert.equal(User.partial().parse({}).id, undefined);
assert.deepEqual(
  User.safeParse({ id: 0, full_name: "root" }).error?.issues.map(({ type, loc, msg }) => [type, loc, msg]),
  [
    ["greater_than", ["id"], "Input should be greater than 0"],
    ["value_error", ["full_name"], "Value error, the name is reserved"],
  ],
);

class Settings extends model({
  port: t.int(),
  db: t.object({ host: t.string() }),
  debug: t.boolean().default(false),
}) {}
const file = (name: string) => new URL(`files/${name}`, import.meta.url);
process.env.SHOP_DEBUG = "true";
const config = settings(Settings, { prefix: "SHOP_", nestedDelimiter: "__", envFile: file("shop.env") });
assert.deepEqual({ ...config }, { port: 81, db: { host: "db.test" }, debug: true });
assert.deepEqual(parseFile(t.array(t.int()), file("ports.json")), [80, 443]);
console.log("ok");
