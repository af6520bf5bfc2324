import { model, reply, t } from "typewell";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";
import { AT, fullApp, librariesApp, smallApp } from "./apps.js";
import { clientOf, collect, moduleOf } from "./support.js";

const ISO = AT.toISOString();
const BIG = 2n ** 80n + 1n;

test.each([
  ["stock", { detail: "Conflict", code: "out_of_stock", data: { left: 2, until: AT } }],
  ["closed", { detail: "Conflict", code: "closed" }],
  ["plain", { detail: "Try again" }],
])("the declared error %s is a result, with its dates, in either format", async (fail, error) => {
  const call = async (options) => (await clientOf(fullApp(options))).post("/orders/{fail}", { path: { fail } });
  expect(await call({})).toEqual({ ok: false, status: 409, error, response: expect.any(Response) });
  expect((await call({ errors: "problem" })).error).toEqual({
    type: "about:blank",
    title: "Conflict",
    status: 409,
    ...error,
  });
});

test("an app's own validation error has its status and its schema", async () => {
  const validationErrors = { status: 400, schema: t.object({ at: t.datetime() }), format: () => ({ at: AT }) };
  const api = await clientOf(fullApp({ validationErrors }));
  expect(await api.get("/items/{id}", { path: { id: "x" } })).toMatchObject({ status: 400, error: { at: AT } });
});

test.each([
  [202, { data: { at: AT, serial: 1n } }],
  [418, { error: { at: AT, serial: 1 } }],
  [410, { error: { at: ISO, serial: 1 } }],
  [500, { error: { at: ISO, serial: 1 } }],
])("status %i is read by its own schema, by its range's, or by none", async (status, expected) => {
  const api = await clientOf(fullApp());
  expect(await api.get("/status/{status}", { path: { status } })).toMatchObject({ status, ...expected });
});

const json = { "content-type": "application/json" };

test.each([
  ["an empty 200", null, { status: 200 }, { ok: true, data: undefined }],
  ["an empty 200 that claims to be JSON", "", { headers: json }, { ok: true, data: undefined }],
  ["a 204", null, { status: 204 }, { ok: true, data: undefined }],
  [
    "a 2xx that was not declared",
    `{"created_at":"${ISO}"}`,
    { status: 201, headers: json },
    { ok: true, data: { created_at: AT } },
  ],
  ["a proxy's page", "<h1>502</h1>", { status: 502 }, { ok: false, error: "<h1>502</h1>" }],
  ["a page under a declared status", "<p>", { status: 404 }, { ok: false, error: "<p>" }],
  ["JSON that is cut off", '{"det', { status: 500, headers: json }, { ok: false, error: '{"det' }],
  ["an error with no Content-Type", Buffer.from("no"), { status: 503 }, { ok: false, error: "no" }],
])("%s is a result", async (_, body, init, expected) => {
  const api = await clientOf(smallApp(), { fetch: () => new Response(body, init) });
  const { response, ...result } = await api.get("/items/{id}", { path: { id: 1 } });
  expect(result).toStrictEqual({ status: response.status, ...expected });
});

test("text stays text, and bytes are a Blob", async () => {
  const app = fullApp();
  app.get("/page", () => reply.html("<p>"));
  const api = await clientOf(app);
  expect((await api.get("/text")).data).toBe("123");
  expect((await api.get("/page")).data).toBe("<p>");
  const { data } = await api.get("/download");
  expect(new Uint8Array(await data.arrayBuffer())).toEqual(Uint8Array.of(0, 255));
});

test("a route's mediaType decides how its response is read", async () => {
  const api = await clientOf(fullApp());
  const dataOf = async (path) => (await api.get(path)).data;
  expect(await dataOf("/report")).toBe("a,é");
  expect([...new Uint8Array(await (await dataOf("/latin")).arrayBuffer())]).toEqual([0xe9]);
  expect(await dataOf("/logo")).toMatchObject({ size: 0, type: "image/png" });
  expect(await dataOf("/place")).toMatchObject({ created_at: AT });
  expect(await collect(await dataOf("/log"))).toMatchObject([{ created_at: AT }]);
});

test("orThrow gives the data, or throws an ApiError with the result in it", async () => {
  const app = fullApp();
  const { createClient, orThrow, ApiError } = await moduleOf(app);
  const api = createClient({ fetch: app.fetch });
  expect(orThrow(await api.get("/text"))).toBe("123");
  const failed = api.post("/orders/{fail}", { path: { fail: "plain" } }).then(orThrow);
  await expect(failed).rejects.toBeInstanceOf(ApiError);
  await expect(failed).rejects.toMatchObject({
    message: "The request failed with status 409: Try again",
    status: 409,
    error: { detail: "Try again" },
  });
  await app.close();
});

class Tree extends model({ at: t.datetime(), children: t.array(t.lazy(() => Tree)) }) {}
class Ping extends model({ pong: t.lazy(() => Pong).nullable() }) {}
class Pong extends model({ ping: Ping, id: t.bigint() }) {}
const Nested = t.union([t.datetime(), t.array(t.lazy(() => Nested))]);
const Tagged = t.union(
  [
    t.object({ kind: t.literal("date"), value: t.datetime() }),
    t.object({ kind: t.literal("text"), value: t.string() }),
  ],
  { discriminator: "kind" },
);
const Untagged = t.union([t.object({ value: t.string(), note: t.string() }), t.object({ value: t.datetime() })]);
const Deep = t.union([
  t.object({ in: t.object({ at: t.string(), n: t.int() }) }),
  t.object({ in: t.object({ at: t.datetime(), n: t.boolean() }) }),
]);

test.each([
  [
    "a date in a tagged union",
    t.array(Tagged),
    [
      { kind: "date", value: AT },
      { kind: "text", value: ISO },
    ],
  ],
  ["a date in a union with no tag", t.array(Untagged), [{ value: AT }, { value: ISO, note: "" }]],
  [
    "a date in a union that differs only inside",
    t.array(Deep),
    [{ in: { at: ISO, n: 1 } }, { in: { at: AT, n: true } }],
  ],
  [
    "a date beside other scalars",
    t.array(t.union([t.datetime(), t.date(), t.string(), t.int()]).nullable()),
    [AT, "2026-03-14", "soon", 5, null],
  ],
  [
    "text in a union with dates that the server would not write for one",
    t.array(t.union([t.string(), t.datetime()])),
    ["2026-01-01T10:00", "2026-01-01T10:00Z", "2026-01-01T10:00:00+02:00", "2026-02-30T10:00:00Z"],
  ],
  [
    "a date in a union of lists",
    t.array(t.union([t.tuple([t.string(), t.int()]), t.array(t.datetime())])),
    [
      [ISO, 1],
      [AT, AT],
    ],
  ],
  [
    "a date in a record",
    t.record(t.string(), t.datetime()),
    Object.fromEntries([
      ["__proto__", AT],
      ["constructor", AT],
    ]),
  ],
  ["a date in a recursive model", Tree, { at: AT, children: [{ at: AT, children: [{ at: AT, children: [] }] }] }],
  ["a date in a recursive union", Nested, [AT, [[AT]]]],
  [
    "a bigint in models that hold each other",
    Ping,
    { pong: { id: BIG, ping: { pong: { id: 1n, ping: { pong: null } } } } },
  ],
  [
    "text that looks like a date",
    t.object({ text: t.string(), any: t.unknown(), at: t.datetime() }),
    { text: ISO, any: ISO, at: AT },
  ],
  [
    "a bigint beside long numbers and digits in text",
    t.tuple([t.bigint(), t.number(), t.number(), t.string()]),
    [-BIG, 1e20, 0.12345678901234568, `\\"${BIG}\\`],
  ],
  ["a union of numbers and bigints", t.array(t.union([t.int(), t.bigint()])), [1, 2 ** 53 - 1, BIG]],
])("%s comes back as it was sent", async (_, schema, value) => {
  const app = newApp();
  const Box = t.object({ value: schema });
  app.post("/", { params: { box: Box }, response: Box }, ({ box }) => box);
  const { data, error } = await (await clientOf(app)).post("/", { body: { value } });
  expect(data ?? error).toEqual({ value });
});

const flat = { at: AT, id: BIG, more: [AT, -BIG, null] };

test.each([
  ["/zod", flat],
  ["/valibot", flat],
  ["/arktype", flat],
  ["/tree", { at: AT, id: 1n, children: [{ at: AT, id: BIG, children: [] }] }],
  ["/collections", { set: [AT], map: { a: BIG }, byKey: { a: AT, b: AT }, pair: [AT, BIG], both: { at: AT, id: 1n } }],
])("the dates and bigints of another library come back from %s", async (path, body) => {
  const { data, error } = await (await clientOf(librariesApp())).post(path, { body });
  expect(data ?? error).toEqual(body);
});

test("a route that dumps by name has its dates under their names", async () => {
  const app = newApp();
  const Row = model({ createdAt: t.datetime() }, { aliases: "snake_case" });
  app.get("/", { response: Row, dump: { byAlias: false } }, () => ({ createdAt: AT }));
  expect((await (await clientOf(app)).get("/")).data).toEqual({ createdAt: AT });
});
