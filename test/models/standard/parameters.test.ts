import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { bigint, jsonb, pgTable, serial, text, timestamp } from "drizzle-orm/pg-core";
import { createInsertSchema, createSelectSchema } from "drizzle-zod";
import { App, body, cookie, form, header, model, query, t } from "typewell";
import { testClient } from "typewell/testing";
import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";

const ISO = "2024-02-29T12:00:00.123Z";
const date = new Date(ISO);
const BIG = 9007199254740993n;

/** What the handler gets for the parameter `x`, or the status of the rejection. */
async function received(x, path, options = {}, route = "/") {
  const app = new App({ title: "Parameters" });
  onTestFinished(() => app.close());
  let got: unknown;
  app.post(route, { params: { x } }, (args) => {
    got = args.x;
  });
  const { status } = await testClient(app).post(path, options);
  return status < 300 ? got : { status };
}

const formOf = (text) => ({ body: text, headers: { "content-type": "application/x-www-form-urlencoded" } });
const jsonOf = (text) => ({ body: text, headers: { "content-type": "application/json" } });

const inValibot = (finish) => ({
  limit: finish(v.union([v.literal("all"), v.number()])),
  flag: finish(v.nullable(v.union([v.boolean(), v.literal("auto")]))),
  size: finish(v.picklist([1, 2, "3"])),
  id: finish(v.union([v.pipe(v.string(), v.email()), v.number()])),
  either: finish(v.union([v.string(), v.number()])),
  at: finish(v.date()),
  big: finish(v.bigint()),
  ids: finish(v.union([v.literal("all"), v.array(v.number())])),
  search: finish(v.object({ tags: v.nullish(v.array(v.string())), since: v.optional(v.array(v.date())) })),
});

const libraries = [
  {
    name: "Zod",
    limit: z.union([z.literal("all"), z.number()]),
    flag: z.union([z.boolean(), z.literal("auto")]).nullable(),
    size: z.literal([1, 2, "3"]),
    id: z.union([z.string().refine((text) => text.includes("@")), z.number()]),
    either: z.union([z.string(), z.number()]),
    at: z.date(),
    big: z.bigint(),
    ids: z.union([z.literal("all"), z.array(z.number())]),
    search: z.object({ tags: z.array(z.string()).nullish(), since: z.array(z.date()).optional() }),
  },
  { name: "Valibot", ...inValibot(toStandardJsonSchema) },
  { name: "plain Valibot", ...inValibot((schema) => schema) },
  {
    name: "ArkType",
    limit: type("'all' | number"),
    flag: type("boolean | 'auto' | null"),
    size: type("1 | 2 | '3'"),
    id: type("string.email | number"),
    either: type("string | number"),
    at: type("Date"),
    big: type("bigint"),
    ids: type("'all' | number[]"),
    search: type({ "tags?": "string[] | null", "since?": "Date[]" }),
  },
];

const sources = {
  query: (schema, text) => received(query(schema), `/?x=${text}`),
  path: (schema, text) => received(schema, `/${text}`, {}, "/{x}"),
  header: (schema, text) => received(header(schema), "/", { headers: { x: text } }),
  cookie: (schema, text) => received(cookie(schema), "/", { headers: { cookie: `x=${text}` } }),
  form: (schema, text) => received(form(schema), "/", formOf(`x=${text}`)),
};

describe.each(libraries)("$name", (schemas) => {
  test.each([
    ["limit", "5", 5],
    ["limit", "all", "all"],
    ["limit", "some", { status: 422 }],
    ["flag", "false", false],
    ["flag", "null", null],
    ["size", "2", 2],
    ["size", "3", "3"],
    ["id", "5", 5],
    ["either", "5", "5"],
    ["ids", "5", [5]],
    ["at", ISO, date],
    ["at", "2024-02-29", new Date("2024-02-29T00:00Z")],
    ["at", "2024-02-29T12:00:00.123", date],
    ["at", "2023-02-29", { status: 422 }],
    ["big", `${BIG}`, BIG],
    ["big", "1.5", { status: 422 }],
  ])("reads %s from the text %s, wherever it is sent", async (name, text, value) => {
    for (const [source, send] of Object.entries(sources))
      expect(await send(schemas[name], text), source).toEqual(value);
  });

  test("reads a repeated key as its last value or as a list", async () => {
    expect(await received(query(schemas.limit), "/?x=1&x=2")).toBe(2);
    expect(await received(query(schemas.ids), "/?x=1&x=2")).toEqual([1, 2]);
    expect(await received(header(schemas.ids), "/", { headers: { x: "1, 2" } })).toEqual([1, 2]);
  });

  test("reads an object's list from one key", async () => {
    const value = { tags: ["5"], since: [date] };
    expect(await received(query(schemas.search), `/?tags=5&since=${ISO}`)).toEqual(value);
    expect(await received(form(schemas.search), "/", formOf(`tags=5&since=${ISO}`))).toEqual(value);
    const deep = query(schemas.search, { style: "deepObject" });
    expect(await received(deep, `/?x[tags]=5&x[since]=${ISO}`)).toEqual(value);
  });

  test("reads dates and bigints from JSON, and documents them", async () => {
    const Event = t.object({ at: schemas.at, big: t.array(schemas.big), limit: schemas.limit });
    const json = `{"at":"${ISO}","big":[${BIG},"2",3],"limit":${BIG}}`;
    expect(await received(body(Event), "/", jsonOf(json))).toEqual({
      at: date,
      big: [BIG, 2n, 3n],
      limit: Number(BIG),
    });
    for (const mode of ["input", "output"]) {
      const { at, big } = Event.jsonSchema({ mode }).properties;
      expect([at, big.items]).toEqual([{ type: "string", format: "date-time", title: "At" }, { type: "integer" }]);
    }
  });
});

test.each([
  ["a string beside a date", z.union([z.date(), z.string()]), `"${ISO}"`, ISO],
  ["digits that a number would lose", z.union([z.number(), z.bigint()]), `${BIG}`, BIG],
  ["a coerced date", z.coerce.date(), '"2024"', new Date("2024")],
  ["a coerced bigint", z.coerce.bigint(), `${BIG}`, BIG],
  ["a preprocessor's input", z.preprocess((text) => new Date(text.trim()), z.date()), `"${ISO}"`, date],
  ["a map's keys", z.map(z.int(), z.bigint()), '{"1":2}', new Map([[1, 2n]])],
  [
    "a member by its tag",
    z.union([z.object({ k: z.literal(1), at: z.string() }), z.object({ k: z.literal(2), at: z.date() })]),
    `{"k":2,"at":"${ISO}"}`,
    { k: 2, at: date },
  ],
  ["a date before its bound", z.date().min(date), '"2020-01-01"', { status: 422 }],
])("a body keeps to the schema for %s", async (_, schema, json, value) => {
  expect(await received(body(schema), "/", jsonOf(json))).toEqual(value);
});

test("an intersection of objects is read from the query key by key", async () => {
  const schema = v.intersect([v.object({ n: v.number() }), v.object({ at: v.date() })]);
  expect(await received(query(schema), `/?n=1&at=${ISO}`)).toEqual({ n: 1, at: date });
});

test.each([
  [z.bigint().min(1n).default(5n), { type: "integer", minimum: 1, default: 5 }],
  [
    toStandardJsonSchema(v.optional(v.pipe(v.bigint(), v.minValue(1n)), 5n)),
    { type: "integer", minimum: 1, default: 5 },
  ],
  [z.date().default(date), { type: "string", format: "date-time", default: ISO }],
  [z.date().default(() => new Date()), { type: "string", format: "date-time" }],
  [z.union([z.date(), z.undefined()]), { type: "string", format: "date-time" }],
  [z.set(z.date()), { type: "array", uniqueItems: true, items: { type: "string", format: "date-time" } }],
])("bounds and defaults are documented in their JSON form: %#", (schema, described) => {
  expect(t.lazy(() => schema).jsonSchema()).toEqual(described);
});

test("partial() neither fills nor documents another library's default", () => {
  const Item = model({ a: z.int().default(1), b: toStandardJsonSchema(v.optional(v.number(), 2)) });
  const defaults = (schema) => Object.values(schema.jsonSchema().properties).map((each) => each.default);
  expect([defaults(Item), defaults(Item.partial())]).toEqual([
    [1, 2],
    [undefined, undefined],
  ]);
  expect(Item.partial().dump(Item.partial().parse({}))).toEqual({});
});

test("a drizzle-zod table is a body and a response", async () => {
  const users = pgTable("users", {
    id: serial().primaryKey(),
    createdAt: timestamp().notNull(),
    deletedAt: timestamp(),
    visits: bigint({ mode: "bigint" }).notNull(),
    settings: jsonb(),
    passwordHash: text().notNull(),
  });
  const app = new App({ title: "Drizzle" });
  onTestFinished(() => app.close());
  const response = createSelectSchema(users).omit({ passwordHash: true });
  app.post("/", { params: { user: body(createInsertSchema(users)) }, response }, ({ user }) => ({
    id: 1,
    deletedAt: null,
    ...user,
  }));
  const fields = `"createdAt":"${ISO}","visits":${BIG},"settings":{"a":[{"b":1}]}`;
  const sent = await testClient(app).post("/", jsonOf(`{${fields},"passwordHash":"x"}`));
  expect(t.unknown().parseJson(await sent.text())).toEqual(
    t.unknown().parseJson(`{"id":1,"deletedAt":null,${fields}}`),
  );
  const { requestBody, responses } = (await app.openapi()).paths["/"].post;
  for (const { content } of [requestBody, responses[200]]) {
    expect(content["application/json"].schema.properties).toMatchObject({
      createdAt: { type: "string", format: "date-time" },
      deletedAt: { anyOf: [{ type: "string", format: "date-time" }, { type: "null" }] },
      visits: { type: "integer" },
    });
  }
});

describe("beside a file, a form model with a field of its parameter's name", () => {
  async function post(schema, parts) {
    const app = new App({ title: "Form" });
    onTestFinished(() => app.close());
    app.post("/", { params: { comment: form(schema), photo: t.file() } }, ({ comment }) => ({
      ...comment,
      ...(comment.comment instanceof File && { comment: comment.comment.name }),
    }));
    const data = new FormData();
    for (const [key, value] of Object.entries({ ...parts, photo: new File(["x"], "a") })) data.set(key, value);
    return (await testClient(app).post("/", { body: data })).json();
  }
  const json = '{"comment":"née","stars":5}';

  describe.each([
    ["ours", model({ comment: t.string(), stars: t.int().default(3) })],
    ["Zod's", z.object({ comment: z.string(), stars: z.int().default(3) })],
  ])("%s", (_, schema) => {
    test.each([
      ["plain fields", { comment: "née", stars: "5" }, 5],
      ["that field alone", { comment: "née" }, 3],
      ["a JSON part", { comment: json }, 5],
      ["a JSON part that is a file", { comment: new Blob([json]) }, 5],
    ])("accepts %s", async (_, parts, stars) => expect(await post(schema, parts)).toEqual({ comment: "née", stars }));
  });

  test("accepts a file in that field", async () => {
    expect(await post(model({ comment: t.file() }), { comment: new File(["x"], "b") })).toEqual({ comment: "b" });
  });
});
