import { toStandardJsonSchema } from "@valibot/to-json-schema";
import Ajv from "ajv";
import Ajv2020 from "ajv/dist/2020.js";
import { type } from "arktype";
import { App, body, model, query, t } from "typewell";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import { errorOf, issuesOf } from "../issues-of.js";

const libraries = [
  {
    name: "Zod",
    user: z.looseObject({ name: z.string().min(2), pets: z.array(z.looseObject({ age: z.number() })) }),
    count: z.number().min(1),
    optional: z.string().optional(),
    defaulted: z.string().default("x"),
  },
  {
    name: "Valibot",
    user: toStandardJsonSchema(
      v.looseObject({ name: v.pipe(v.string(), v.minLength(2)), pets: v.array(v.looseObject({ age: v.number() })) }),
    ),
    count: toStandardJsonSchema(v.pipe(v.number(), v.minValue(1))),
    optional: v.optional(v.string()),
    defaulted: v.optional(v.string(), "x"),
  },
  {
    name: "ArkType",
    user: type({ name: "string >= 2", pets: type({ age: "number" }).array() }),
    count: type("number >= 1"),
    optional: type("string | undefined"),
    defaulted: type("string | undefined").pipe((value) => value ?? "x"),
  },
];
const ada = { name: "Ada", pets: [{ age: 3 }] };
const row = { name: "Ada", password: "x", pets: [{ age: 3, chip: 1 }] };

describe.each(libraries)("a schema of $name", ({ user, count, optional, defaulted }) => {
  const Team = model({ lead: user });

  test("is a field whose issues have their whole place", () => {
    expect(Team.parse({ lead: ada }).lead).toEqual(ada);
    const { issues } = errorOf(() => Team.parse({ lead: { name: "A", pets: [{ age: "x" }] } }));
    expect(issues.map(({ loc, input }) => [loc, input])).toEqual([
      [["lead", "name"], "A"],
      [["lead", "pets", 0, "age"], "x"],
    ]);
  });

  test("is required, optional or defaulted by what it makes of undefined", () => {
    expect(t.object({ optional, defaulted }).parse({})).toStrictEqual({ defaulted: "x" });
    expect(issuesOf(() => Team.parse({}))).toEqual(["lead: missing"]);
  });

  test("is checked and filtered at every depth when it is written", () => {
    expect(Team.dump({ lead: row })).toEqual({ lead: ada });
    expect(Team.dump({ lead: row }, { exclude: { lead: ["pets"] } })).toEqual({ lead: { name: "Ada" } });
    expect(issuesOf(() => Team.dump({ lead: { name: "A", pets: [] } }))).toEqual(["lead.name: value_error"]);
    expect(issuesOf(() => Team.dump({ lead: { name: "Ada", pets: [{}] } }))).toEqual(["lead.pets.0.age: missing"]);
  });

  test("is a parameter, a body and a response, and is documented", async () => {
    const app = new App({ title: "Standard" });
    app.post("/users/{id}", { params: { id: count, page: query(count), user: body(user) }, response: user }, (args) => {
      return { ...args.user, name: `${args.user.name} ${args.id + args.page}` };
    });
    const post = (path: string, json: unknown) => {
      const headers = { "content-type": "application/json" };
      return app.fetch(new Request(`http://localhost${path}`, { method: "POST", headers, body: JSON.stringify(json) }));
    };
    expect(await (await post("/users/1?page=2", row)).json()).toEqual({ ...ada, name: "Ada 3" });
    const refused = await post("/users/0?page=x", { ...ada, name: 1 });
    expect(refused.status).toBe(422);
    expect((await refused.json()).detail.map(({ loc }) => loc.join("."))).toEqual([
      "path.id",
      "query.page",
      "body.name",
    ]);
    const { requestBody } = (await app.openapi()).paths["/users/{id}"].post;
    expect(requestBody.content["application/json"].schema.properties.name).toEqual({ type: "string", minLength: 2 });
    await app.close();
  });
});

describe("another library's schema", () => {
  const dump = (schema, value) => t.array(schema).dump([value])[0];
  const loose = z.looseObject;
  const Tree = loose({ name: z.string(), kids: z.array(z.lazy(() => Tree)) });
  const a = loose({ a: z.int() });

  test.each([
    [
      "$ref",
      Tree,
      { name: "a", x: 1, kids: [{ name: "b", x: 1, kids: [] }] },
      { name: "a", kids: [{ name: "b", kids: [] }] },
    ],
    ["union", z.union([a, loose({ a: z.int(), b: z.int() })]), { a: 1, b: 2, x: 1 }, { a: 1, b: 2 }],
    ["tagged union", type({ k: "1", a: "number" }).or({ k: "2", b: "number" }), { k: 2, a: 1, b: 2 }, { k: 2, b: 2 }],
    ["nullable", a.nullable(), { a: 1, x: 1 }, { a: 1 }],
    ["record", z.record(z.string(), a), { k: { a: 1, x: 1 } }, { k: { a: 1 } }],
    ["record of anything", z.record(z.string(), z.unknown()), { k: { x: 1 } }, { k: { x: 1 } }],
    [
      "tuple",
      z.tuple([a], a),
      [
        { a: 1, x: 1 },
        { a: 2, x: 1 },
      ],
      [{ a: 1 }, { a: 2 }],
    ],
    [
      "intersection",
      toStandardJsonSchema(
        v.intersect([v.object({ o: v.object({ a: v.number() }) }), v.object({ o: v.object({ b: v.number() }) })]),
      ),
      { o: { a: 1, b: 2, x: 1 }, x: 1 },
      { o: { a: 1, b: 2 } },
    ],
    ["default that was left out", z.object({ a: z.int().default(5) }), { x: 1 }, { a: 5 }],
    ["pattern whose flags its document loses", z.string().regex(/^a$/i), "A", "A"],
  ])("is filtered through a %s", (_, schema, value, data) => expect(dump(schema, value)).toEqual(data));

  test("does not run a transform twice", () => {
    const double = vi.fn((value: number) => value * 2);
    const Box = model({ n: z.number().transform(double).pipe(z.number()) });
    expect(Box.dump(Box.parse({ n: 2 }))).toEqual({ n: 4 });
    expect(double).toHaveBeenCalledTimes(1);
  });

  test.each([
    [
      "offers no JSON Schema",
      mini.object({ a: mini.string() }),
      /zod schema cannot filter.*offers Standard JSON Schema/,
    ],
    ["cannot describe its output", model({ a: z.string().transform(Number) }), /zod schema cannot filter.*Transforms/],
  ])("stops start-up as a response if it %s", async (_, response, message) => {
    const start = async () => {
      const app = new App({ title: "Standard" });
      app.get("/", { response }, () => ({ a: "1" }));
      await app.fetch(new Request("http://localhost/"));
    };
    await expect(start()).rejects.toThrow(message);
  });

  test("that returns a promise is a TypeError that names the field", () => {
    const schema = t.object({ name: z.string().refine(async () => true) });
    expect(() => schema.parse({ name: "a" })).toThrow(/validator of name returned a promise/);
  });

  test("that coerces does not turn an absent field into the word undefined", () => {
    expect(issuesOf(() => t.object({ a: z.coerce.string() }).parse({}))).toEqual(["a: missing"]);
  });

  test("is given plain numbers beside a field that needs exact ones", () => {
    const value = t.tuple([t.bigint(), z.number()]).parseJson("[9007199254740993,0.12345678901234567890]");
    expect(value).toEqual([9007199254740993n, 0.12345678901234568]);
  });

  test("makes cyclic input an issue", () => {
    const Chain = v.object({ next: v.lazy(() => Chain) });
    const link = { next: {} };
    link.next = link;
    expect(issuesOf(() => t.array(Chain).parse([link]))).toEqual(["0: recursion_loop"]);
  });

  test("brings its definitions along, each once", () => {
    const Pet = z.object({ age: z.int() }).meta({ id: "Pet" });
    const schema = t.object({ a: z.array(Pet), b: z.object({ pet: Pet }), tree: Tree }).jsonSchema();
    expect(Object.keys(schema.$defs)).toEqual(["Pet", "Recursive"]);
    const fits = new Ajv2020().compile(schema);
    const withName = (name: unknown) => ({
      a: [],
      b: { pet: { age: 1 } },
      tree: { name: "a", kids: [{ name, kids: [] }] },
    });
    expect([fits(withName("b")), fits(withName(1))]).toEqual([true, false]);
  });
});

describe("our own ~standard", () => {
  class Point extends model({ at: t.tuple([t.int(), t.int()]), next: t.lazy(() => Point).optional() }) {}

  test("gives a value, or issues with paths", () => {
    expect(Point["~standard"].validate({ at: ["1", 2] })).toEqual({ value: new Point({ at: [1, 2] }) });
    expect(Point["~standard"].validate({ at: [1] })).toEqual({
      issues: [{ message: "Field required", path: ["at", 1] }],
    });
  });

  test("is taken by ArkType as a field", () => {
    const Route = type({ start: Point, stops: t.int({ ge: 0 }) });
    expect(Route.assert({ start: { at: [1, 2] }, stops: "3" })).toEqual({ start: new Point({ at: [1, 2] }), stops: 3 });
    expect(`${Route({ start: { at: [1, 2] }, stops: -1 })}`).toMatch(/stops.*greater than or equal to 0/);
  });

  test("writes draft-07, and refuses a target that it does not know", () => {
    const { input } = Point["~standard"].jsonSchema;
    const fits = new Ajv().compile(input({ target: "draft-07" }));
    expect([fits({ at: [1, 2], next: { at: [3, 4] } }), fits({ at: [1, 2], next: { at: [3, "x"] } })]).toEqual([
      true,
      false,
    ]);
    expect(() => input({ target: "draft-04" })).toThrow("not draft-04");
  });
});

test("a value that lacks a default is the schema's input, and goes through it whole", () => {
  const byName = (rows) => rows.toSorted((a, b) => a.name.localeCompare(b.name));
  const Rows = z.array(z.object({ name: z.string(), admin: z.boolean().default(false) })).overwrite(byName);
  expect(t.lazy(() => Rows).dump([{ name: "zed" }, { name: "ada", admin: true }])).toEqual([
    { name: "ada", admin: true },
    { name: "zed", admin: false },
  ]);
});

test.each([
  [{ excludeNull: true }, { b: 1, c: 2, byKey: { x: null } }],
  [{ excludeDefaults: true }, { a: null, byKey: { x: null } }],
  [{ excludeUnset: true }, { a: null, b: 1, byKey: { x: null } }],
])("%j holds inside another library's object", (options, expected) => {
  const a = z.number().nullable();
  const Row = z.object({
    a,
    b: z.number().default(1),
    c: z.number().default(2),
    byKey: z.record(z.string(), a.default(null)),
  });
  expect(t.lazy(() => Row).dump({ a: null, b: 1, byKey: { x: null } }, options)).toEqual(expected);
});
