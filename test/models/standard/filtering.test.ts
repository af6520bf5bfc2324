import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { App, httpError, model, t } from "typewell";
import { sessions } from "typewell/middleware";
import { testClient } from "typewell/testing";
import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import { newApp } from "../../support/transports.js";
import { ended, makeQueue } from "../../tasks/setup.js";
import { errorOf } from "../issues-of.js";

const user = { id: 1, name: "Ada" };
const row = { ...user, passwordHash: "x" };
const ArkUser = type({ id: "number", name: "string" });
const labelled = ArkUser.pipe(({ name, ...rest }) => ({ ...rest, label: name }));
const dump = (schema, value) => t.lazy(() => schema).dump(value);

function clientOf(declare) {
  const app = new App({ title: "Filter" });
  declare(app);
  onTestFinished(() => app.close());
  return testClient(app);
}

test.each([
  ["a morph, which is given only declared keys", labelled, row, { id: 1, label: "Ada" }],
  ["a morph that removes a declared key", ArkUser.pipe(({ id }) => ({ id })), row, { id: 1 }],
  ["a list of morphs", labelled.array(), [row], [{ id: 1, label: "Ada" }]],
  ["a record of morphs", type.Record("string", labelled), { a: row }, { a: { id: 1, label: "Ada" } }],
  ["a morph in a union", labelled.or("string"), row, { id: 1, label: "Ada" }],
  ["a morph to a scalar", type({ name: type("string").pipe((name) => name) }), row, { name: "Ada" }],
  [
    "unknown beside a morph",
    type({ at: "string.date.parse", more: "unknown" }),
    { at: new Date(0), more: user, id: 1 },
    { at: "1970-01-01T00:00:00Z", more: user },
  ],
  ["parsed JSON", type({ data: "string.json.parse" }), { data: user, id: 1 }, { data: user }],
  ["Zod inside ArkType", type({ user: z.object({ id: z.number() }) }), { user: row }, { user: { id: 1 } }],
  ["ArkType's object", type({ a: "object", b: "object" }), { a: user, b: [1], id: 1 }, { a: user, b: [1] }],
  [
    "items after a variadic",
    type(["...", ArkUser.array(), { id: "number" }]),
    [row, { id: 2, x: 1 }],
    [user, { id: 2 }],
  ],
  ["ArkType's undefined items", ArkUser.or("undefined").array(), [row, undefined], [user, null]],
  ["Zod's optional items", z.array(z.object({ id: z.int() }).optional()), [row, undefined], [{ id: 1 }, null]],
  ["a partial record", z.partialRecord(z.enum(["name", "city"]), z.string()), row, { name: "Ada" }],
  ["an enum's optional values", z.record(z.enum(["id", "age"]), z.number().optional()), row, { id: 1 }],
  ["trimmed keys", v.record(v.pipe(v.string(), v.trim(), v.length(4)), v.string()), row, { name: "Ada" }],
  ["a record keyed by numbers", z.record(z.number(), z.string()), { 1: "a", passwordHash: "x" }, { 1: "a" }],
  ["a loose record", z.looseRecord(z.string().regex(/^N/i), z.string()), row, { name: "Ada" }],
  ["a key that must be undefined", z.object({ id: z.int(), passwordHash: z.undefined() }), row, { id: 1 }],
  ["a strict object that lacks a default", z.strictObject({ n: z.int().default(1) }), row, { n: 1 }],
  ["a catch", z.object({ id: z.string().catch("none") }), row, { id: "none" }],
  [
    "a set that holds its holder",
    ((Node) => (Node = z.object({ kids: z.set(z.lazy(() => Node)) })))(),
    { kids: new Set([{ kids: new Set(), ...row }]) },
    { kids: [{ kids: [] }] },
  ],
  [
    "a date beside an object",
    z.union([z.object({ id: z.int().optional() }), z.date()]),
    new Date(0),
    "1970-01-01T00:00:00Z",
  ],
  ["a tuple with more items", toStandardJsonSchema(v.tuple([v.number()])), [1, row], [1]],
  ["an empty object", v.object({}), row, {}],
  ["an empty loose object", toStandardJsonSchema(v.looseObject({})), user, user],
  ["a value that may be undefined", v.object({ a: v.undefinedable(v.string()) }), { a: undefined, id: 1 }, {}],
  ["a conversion", v.object({ id: v.pipe(v.number(), v.toString()) }), row, { id: "1" }],
])("a response is filtered through %s", async (_, response, value, sent) => {
  const client = clientOf((app) => app.get("/", { response }, () => value));
  expect(await (await client.get("/")).json()).toEqual(sent);
});

describe("where a transform does not declare its output", () => {
  test("an object that is not the morph's input is an error that says what to do", () => {
    const { message } = errorOf(() => dump(labelled, { id: 1, passwordHash: "x" }));
    expect(message).toContain("does not declare a transform's output");
  });

  test.each([
    ["ArkType", type({ n: "number" }).pipe((value) => ({ ...value, n: value.n * 2 }))],
    ["Zod", z.object({ n: z.number() }).transform(({ n }) => ({ n: n * 2 }))],
    [
      "Zod Mini",
      mini.pipe(
        mini.object({ n: mini.number() }),
        mini.transform(({ n }) => ({ n: n * 2 })),
      ),
    ],
  ])("a dump of %s is filtered, and transforms once", (_, box) => {
    const Holder = model({ box });
    const given = { box: { n: 2, passwordHash: "x" } };
    expect([Holder.dump(given), Holder.dump(Holder.parse(given))]).toEqual([{ box: { n: 4 } }, { box: { n: 4 } }]);
  });

  const Account = type({ id: "string.uuid", email: "string.email", "nick?": "string > 2", role: "'admin' | 'user'" });
  const card = Account.pipe(({ id, nick, role }) => ({ id, nick, ...(role === "user" && { tags: [{ role }] }) }));

  test.each([
    ["other keys", labelled, { id: 1, label: "Ada" }],
    ["the input's keys", type({ n: "number" }).pipe(({ n }) => ({ n: n * 2 })), { n: 4 }],
    ["an added key", ArkUser.pipe((given) => ({ ...given, label: given.name })), { ...user, label: "Dr" }],
    ["optional and conditional keys", card.array(), [{ id: "a" }, { id: "b", nick: "Bo", tags: [{ role: "user" }] }]],
    ["a field's object", type({ at: type("string").pipe((text) => ({ text })) }), { at: { text: "a" } }],
    ["a URL", type({ at: "string.url.parse" }), { at: new URL("https://a.test/") }],
  ])("a morph's result that is built by hand is sent as it is: %s", async (_, response, value) => {
    const client = clientOf((app) => app.get("/", { response }, () => value));
    expect(await (await client.get("/")).text()).toBe(JSON.stringify(value));
  });

  test.each([
    [labelled, { id: 1, label: "Ada", passwordHash: "x" }],
    [labelled, { id: 1, label: row }],
    [labelled, { id: 1, toJSON: () => row }],
    [labelled, new Map(Object.entries({ passwordHash: "x" }))],
    [card, { id: "a", tags: [{ role: "user" }, { role: "user", passwordHash: "x" }] }],
  ])("one with a key that the morph never returns is an error: %#", (schema, value) => {
    expect(errorOf(() => dump(schema, value)).message).toContain("does not declare a transform's output");
  });

  test("a morph still removes a key, or its value, from valid input", () => {
    const Row = type({ id: "number", passwordHash: "string" });
    const blanked = Row.pipe((given) => ({ ...given, passwordHash: null }));
    const hidden = Row.pipe((given) => (given.id === 1 ? given : { id: given.id }));
    const given = { id: 2, passwordHash: "x" };
    expect([dump(blanked, given), dump(hidden, given)]).toEqual([{ id: 2, passwordHash: null }, { id: 2 }]);
  });

  describe.each([
    ["Zod Mini", mini.object({ id: mini.number(), name: mini.string() })],
    ["a Zod transform", z.object({ id: z.number(), name: z.string() }).transform((given) => given)],
  ])("%s", (_, schema) => {
    const CASES = [
      [row, JSON.stringify(user)],
      [{ ...row, name: null }, "Internal Server Error"],
    ];

    test.each(CASES)("as the schema of validation errors sends %j filtered, or not at all", async (value, text) => {
      const app = newApp({ validationErrors: { schema, format: () => value } });
      app.get("/", { params: { page: t.int() } }, () => null);
      expect(await (await app.fetch(new Request("http://localhost/"))).text()).toBe(text);
    });

    test.each(CASES)("as a declared error's data sends %j filtered, or not at all", async (value, text) => {
      const app = newApp();
      app.get("/", () => new (httpError("taken", { status: 409, data: schema }))(value));
      const sent = await (await app.fetch(new Request("http://localhost/"))).text();
      expect([sent.includes(text), sent.includes("passwordHash")]).toEqual([true, false]);
    });
  });

  test("a dump still filters what is around the transform", () => {
    const schema = z.object({ id: z.int(), name: z.string().transform((text) => ({ text })) });
    expect(dump(schema, { ...row, name: { text: "Ada" } })).toEqual({ id: 1, name: { text: "Ada" } });
  });

  test.each([
    [z.object({ a: z.custom() }), /custom types/],
    [toStandardJsonSchema(v.array(v.pipe(v.string(), v.parseJson()))), /parse_json action.*End the pipe/],
    [v.object({ a: v.instance(URL) }), /instance schema/],
  ])("a route stops start-up: %#", async (response, message) => {
    const app = new App({ title: "Filter" });
    app.get("/", { response }, () => row);
    await expect(app.fetch(new Request("http://localhost/"))).rejects.toThrow(message);
  });
});

describe.each([
  ["a morph", ArkUser.pipe((value) => value)],
  ["an ArkType object", ArkUser],
  ["plain Valibot", v.object({ id: v.number(), name: v.string() })],
])("%s is filtered", (_, User) => {
  test("inside our own schemas", () => {
    const schema = t.object({ users: t.record(t.string(), t.array(t.union([t.int(), User]))) });
    expect(schema.dump({ users: { a: [row] } })).toEqual({ users: { a: [user] } });
  });

  test("as a stream's item", async () => {
    const client = clientOf((app) =>
      app.get("/", { response: User }, async function* () {
        yield row;
      }),
    );
    expect(JSON.parse(await (await client.get("/")).text())).toEqual(user);
  });

  test("as a WebSocket's message", async () => {
    const client = clientOf((app) => app.websocket("/", { send: User }, (_, socket) => socket.send(row)));
    expect(await (await client.websocket("/")).receiveJson()).toEqual(user);
  });

  test("in a session", async () => {
    const visits = sessions({ key: "k".repeat(32), schema: t.object({ user: t.lazy(() => User).optional() }) });
    const client = clientOf((app) => {
      app.use(visits);
      app.get("/", { params: { session: visits.current } }, ({ session }) => {
        session.data.user = row;
      });
    });
    const payload = (await client.get("/")).headers.get("set-cookie").split(".")[2];
    expect(JSON.parse(Buffer.from(payload, "base64url").toString())).toEqual({ user });
  });
});

test.each([
  ["drops undeclared keys", t.array(ArkUser), [row], [user]],
  ["keeps dates", type({ at: "Date" }), { at: new Date(0), ...row }, { at: new Date(0) }],
  ["keeps what a loose object allows", z.looseObject({ id: z.int() }), user, user],
])("a task's result %s", async (_, result, value, stored) => {
  const task = makeQueue().queue.task("task", { result }, () => value);
  expect((await ended(task, await task.enqueue())).result).toEqual(stored);
});
