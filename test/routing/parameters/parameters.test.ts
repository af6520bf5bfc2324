import { cookie, header, model, query, t } from "typewell";
import { apiKey } from "typewell/security";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { answerOf, issuesOf, newApp, onEachTransport } from "../../support/transports.js";

onEachTransport((start) => {
  async function ask(params, target, headers = {}, options = {}) {
    const app = newApp(options);
    app.get("/", { params }, (args) => args);
    return (await start(app))(target, { headers });
  }
  const received = async (...request) => (await answerOf(ask(...request))).body;

  test("a query model leaves the keys that the rest of its route reads, and a record has them all", async () => {
    const closed = query(model({ q: t.string() }, { extra: "forbid" }));
    const others = { page: t.int(), key: apiKey({ in: "query", name: "key" }) };
    const target = "/?q=a&page=2&key=secret";
    const all = query(t.record(t.string(), t.string()));
    expect(await received({ closed, all, ...others }, target)).toEqual({
      closed: { q: "a" },
      all: { q: "a", page: "2", key: "secret" },
      page: 2,
      key: "secret",
    });
    expect(await issuesOf(ask({ closed, ...others }, `${target}&x=1`))).toEqual(["extra_forbidden query.x"]);
  });

  const Filter = model(
    { minPrice: t.int().default(0), tags: t.array(t.string()).default([]) },
    { aliases: "snake_case" },
  );
  const ZodShape = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("ball"), radius: z.number() }),
    z.object({ kind: z.literal("box"), sides: z.array(z.number()) }),
  ]);
  const rename = ({ old, size = old }) => ({ size });
  const Renamed = model({ size: t.int() }, { before: rename });
  const Nested = t.union([t.array(t.lazy(() => Nested)), t.int()]);
  const Deep = t.object({
    name: t.string(),
    price: t.object({ max: t.int() }).optional(),
    ids: t.array(t.int()).optional(),
  });

  test.each([
    ["a set", t.set(t.int()), "x=1&x=1&x=2", [1, 2]],
    ["a tuple", t.tuple([t.int(), t.boolean()]), "x=1&x=no", [1, false]],
    ["a strict int", t.int({ strict: true }), "x=5", 5],
    ["a numeric literal", t.literal([1, 2]), "x=2", 2],
    ["a lazy scalar with a validator", t.lazy(() => t.int().after((n) => n * 2)), "x=2", 4],
    ["one of a scalar or a list", t.union([t.int(), t.array(t.int())]), "x=1", 1],
    ["two of a scalar or a list", t.union([t.int(), t.array(t.int())]), "x=1&x=2", [1, 2]],
    ["a list of one, where it fits no scalar", t.union([t.array(t.int()), t.literal("all")]), "x=1", [1]],
    ["a word instead of a list", t.union([t.array(t.string()), t.literal("all")]), "x=all", "all"],
    ["a scalar of a union that holds itself", query(Nested), "x=1", 1],
    ["the scalar, also where the list comes first", t.union([t.array(t.string()), t.boolean()]), "x=false", false],
    [
      "text to a list's before",
      t.union([t.literal("all"), t.array(t.int()).before((text) => `${text}`.split(","))]),
      "x=1,2",
      [1, 2],
    ],
    ["text to a schema that would coerce an object", query(z3.coerce.string().min(4)), "x=hello", "hello"],
    [
      "text to a schema that parses it",
      query(z3.preprocess(JSON.parse, z3.object({ a: z3.number() }))),
      'x={"a":1}',
      { a: 1 },
    ],
    ["no optional model with a before for another's key", query(Renamed.optional()), "utm=1", undefined],
    [
      "no optional loose object for another's key",
      query(z.looseObject({ a: z.string() }).optional()),
      "utm=1",
      undefined,
    ],
    ["a comma list", query(t.array(t.string()), { style: "comma" }), "x=a,b%2Cc&x=d", ["a", "b,c", "d"]],
    ["an empty comma list", query(t.array(t.int()), { style: "comma" }), "x=", []],
    ["a model, by alias", query(Filter), "min_price=3&tags=a&minPrice=9", { min_price: 3, tags: ["a"] }],
    ["an absent optional model", query(Filter.orNull()), "other=1", null],
    ["a record", query(t.record(t.string(), t.int())), "a=1&b=2", { a: 1, b: 2 }],
    [
      "a deep object",
      query(Deep, { style: "deepObject" }),
      "x[name]=a&x%5Bprice%5D[max]=5&x[ids]=2&x[ids][]=1",
      { name: "a", price: { max: 5 }, ids: [2, 1] },
    ],
    ["a Zod scalar", query(z.coerce.number()), "x=1&x=2", 2],
    ["a Zod list", query(z.array(z.string())), "x=1", ["1"]],
    ["a Zod object", query(z.object({ a: z.string(), b: z.array(z.string()) })), "a=1&b=2", { a: "1", b: ["2"] }],
    ["a Valibot scalar", query(v.string()), "x=1", "1"],
    ["a Valibot list of one", query(v.array(v.string())), "x=1", ["1"]],
    ["a Valibot object", query(v.object({ a: v.string() })), "a=1&b=2", { a: "1" }],
    ["a Valibot scalar that refuses most text", query(v.pipe(v.string(), v.email())), "x=a@b.test", "a@b.test"],
    ["a Zod record", query(z.record(z.string(), z.number())), "a=1&b=2", { a: 1, b: 2 }],
    ["a loose Zod object", query(z.looseObject({ a: z.string() })), "a=1&b=2", { a: "1", b: "2" }],
    [
      "a Zod date in an object",
      query(z.object({ at: z.coerce.date() }).optional()),
      "at=2020-01-02",
      { at: "2020-01-02T00:00:00Z" },
    ],
    ["a Zod union of objects", query(ZodShape), "kind=box&sides=4", { kind: "box", sides: [4] }],
    ["an old name to a model's before", query(Renamed), "old=3", { size: 3 }],
    ["an old name to a schema's before", query(t.object({ size: t.int() }).before(rename)), "old=3", { size: 3 }],
  ])("the query gives %s", async (_, x, search, expected) => {
    expect(await received({ x }, `/?${search}`)).toEqual({ x: expected });
  });

  test("a strict Zod object refuses a key that nothing else reads", async () => {
    const params = { x: query(z.strictObject({ a: z.string() })), page: t.int() };
    expect(await received(params, "/?a=1&page=2")).toEqual({ x: { a: "1" }, page: 2 });
    expect(await issuesOf(ask(params, "/?a=1&page=2&b=3"))).toEqual(["value_error query"]);
  });

  test("a deep object reports the nested place, and cannot reach a prototype or go too deep", async () => {
    const anything = { x: query(t.record(t.string(), t.unknown()), { style: "deepObject" }) };
    expect(await issuesOf(ask({ x: query(Deep, { style: "deepObject" }) }, "/?x[price][max]=a"))).toEqual([
      "missing query.x.name",
      "int_parsing query.x.price.max",
    ]);
    expect(await (await ask(anything, "/?x[__proto__][a]=1")).text()).toBe('{"x":{"__proto__":{"a":"1"}}}');
    expect({}.a).toBeUndefined();
    expect(await issuesOf(ask(anything, `/?x${"[a]".repeat(3000)}=1`))).toEqual([
      expect.stringMatching(/^recursion_loop query/),
    ]);
  });

  test("headers are read by their dashed name, or exactly by an alias", async () => {
    const params = {
      xToken: header(t.string()),
      x_id: header(t.int()),
      odd: header(t.string({ alias: "X_Odd" })),
      constructor: header(t.string().orNull()),
    };
    const headers = { "X-Token": "a, b", "x-id": "1", x_odd: "c" };
    expect(await received(params, "/", headers)).toEqual({ xToken: "a, b", x_id: 1, odd: "c", constructor: null });
  });

  test("a list header is split at commas outside quotes", async () => {
    const headers = [
      ["x-list", 'a, "b,\\",c"'],
      ["x-list", "d"],
    ];
    expect(await received({ xList: header(t.array(t.string())) }, "/", headers)).toEqual({
      xList: ["a", '"b,\\",c"', "d"],
    });
  });

  test("a header that may be a list is split too, and a strict object of headers sees only its own", async () => {
    const params = {
      xTags: header(t.union([t.literal("all"), t.array(t.string())])),
      own: header(z.strictObject({ token: z.string() })),
    };
    expect(await received(params, "/", { "x-tags": "a, b", token: "t", accept: "*/*" })).toEqual({
      xTags: ["a", "b"],
      own: { token: "t" },
    });
  });

  test("headers and cookies fill models", async () => {
    const params = {
      h: header(model({ saveData: t.boolean(), xTag: t.array(t.string()) })),
      c: cookie(model({ id: t.int() }, { extra: "forbid" })),
    };
    expect(await received(params, "/", { "save-data": "on", "x-tag": "a", cookie: "id=1" })).toEqual({
      h: { saveData: true, xTag: ["a"] },
      c: { id: 1 },
    });
    expect(await issuesOf(ask(params, "/", { "x-tag": "a", cookie: "id=1; spy=2" }))).toEqual([
      "missing header.saveData",
      "extra_forbidden cookie.spy",
    ]);
  });

  test("a cookie that does not decode fails only the route that reads it", async () => {
    const params = { name: cookie(t.string()) };
    expect(await received(params, "/", { cookie: 'other=%FF; name="%E4%BD%A0 100%"' })).toEqual({ name: "你 100%" });
    expect(await issuesOf(ask(params, "/", { cookie: "name=%FF" }))).toEqual(["string_unicode cookie.name"]);
  });

  test("the cookies are parsed once, however many keys a model reads", async () => {
    const header = Array.from({ length: 50 }, (_, n) => `c${n}=1`).join("; ");
    const split = vi.spyOn(String.prototype, "split");
    const { all } = await received({ all: cookie(t.record(t.string(), t.int())) }, "/", { cookie: header });
    const parses = split.mock.contexts.filter((text) => `${text}` === header).length;
    split.mockRestore();
    expect([Object.keys(all).length, parses]).toEqual([50, 1]);
  });

  test("issues come in the order path, query, header, cookie, body", async () => {
    const app = newApp();
    const params = { b: t.object({ n: t.int() }), c: cookie(t.int()), h: header(t.int()), q: t.int(), p: t.int() };
    app.post("/{p}", { params }, () => {});
    expect(await issuesOf((await start(app))("/x", { json: {} }))).toEqual([
      "int_parsing path.p",
      "missing query.q",
      "missing header.h",
      "missing cookie.c",
      "missing body.n",
    ]);
  });

  test("a default is never shared between requests", async () => {
    const app = newApp();
    app.get("/", { params: { tags: t.array(t.string()).default([]) } }, ({ tags }) => tags.push("a"));
    const send = await start(app);
    expect([await (await send("/")).json(), await (await send("/")).json()]).toEqual([1, 1]);
  });

  test("a secret is not echoed, long text is cut, and messages can be replaced", async () => {
    const params = { key: t.secret({ minLength: 9 }), n: t.int({ gt: 3 }), long: t.int() };
    const { detail } = await received(
      params,
      `/?key=hunter&n=1&long=${"x".repeat(900)}`,
      {},
      { messages: { greater_than: "Plus de {gt}" } },
    );
    expect(detail.map(({ input }) => input)).toEqual([null, "1", `${"x".repeat(200)}…`]);
    expect(detail[1].msg).toBe("Plus de 3");
  });
});
