import { body, cookie, form, header, model, query, t } from "typewell";
import { testClient } from "typewell/testing";
import { describe, expect, test } from "vitest";
import { clientOf, sourceOf } from "../../client/support.js";
import { newApp } from "../../support/transports.js";

/** What a route with `params` receives for a request, or its issues as `"query.a: missing"`. */
async function received(params, path, init = {}) {
  const app = newApp();
  app.post("/", { params }, (args) => args);
  const data = await (await app.fetch(new Request(`http://localhost/${path}`, { method: "POST", ...init }))).json();
  await app.close();
  return data.detail?.map(({ loc, type }) => `${loc.join(".")}: ${type}`) ?? data;
}

const asJson = (value) => ({ headers: { "content-type": "application/json" }, body: JSON.stringify(value) });

describe("a list of aliases", () => {
  const size = t.int({ validationAlias: ["a", "b"] });
  const pairs = (values) => new URLSearchParams(values);

  describe.each([
    ["query", query, (values) => [`?${pairs(values)}`]],
    ["header", header, (headers) => ["", { headers }]],
    ["cookie", cookie, (values) => ["", { headers: { cookie: `${pairs(values)}`.replace("&", "; ") } }]],
    ["body", form, (values) => ["", { body: pairs(values) }]],
    ["body", (schema) => body(schema, { embed: schema === size }), (values) => ["", asJson(values)]],
  ])("in a %s (%#)", (place, marker, request) => {
    test.each([
      [{ b: "2" }, 2],
      [{ b: "2", a: "1" }, 1],
      [{ b: "x" }, [`${place}.b: int_parsing`]],
      [{ size: "1" }, [`${place}.a: missing`]],
    ])("%o gives %j, as a parameter and as a model's field", async (values, expected) => {
      const single = await received({ size: marker(size) }, ...request(values));
      const field = await received({ all: marker(model({ size })) }, ...request(values));
      expect([single.size ?? single, field.all?.size ?? field]).toEqual([expected, expected]);
    });
  });

  test("names a deep object, and a list inside it", async () => {
    const filter = t.object(
      { ids: t.array(t.int(), { validationAlias: ["a", "b"] }) },
      { validationAlias: ["f", "g"] },
    );
    expect(await received({ filter: query(filter, { style: "deepObject" }) }, "?g[b]=1")).toEqual({
      filter: { ids: [1] },
    });
  });

  test("names an upload that is read as bytes", async () => {
    const parts = new FormData();
    parts.set("b", new Blob(["hello"]));
    const data = form(t.bytes({ validationAlias: ["a", "b"] }));
    expect(await received({ data }, "", { body: parts })).toEqual({ data: "hello" });
  });

  test("is no extra key to a model beside it", async () => {
    const rest = query(model({}, { extra: "forbid" }));
    expect(await received({ size, rest }, "?b=2")).toEqual({ size: 2, rest: {} });
  });
});

describe("t.json", () => {
  const filter = t.json(t.object({ ids: t.array(t.int()) }));
  const text = '{"ids":[1,"2"]}';

  test("is one value of a query, a header or a form", async () => {
    const params = { a: filter, b: header(filter), c: form(filter) };
    const value = { ids: [1, 2] };
    const init = { headers: { b: text }, body: new URLSearchParams({ c: text }) };
    expect(await received(params, `?a=${text}`, init)).toEqual({ a: value, b: value, c: value });
    expect(await received({ a: filter }, '?a={"ids":["x"]}')).toEqual(["query.a.ids.0: int_parsing"]);
  });

  test.each([text, new Blob([text], { type: "application/json" })])(
    "is a multipart form's text or file (%#)",
    async (part) => {
      const parts = new FormData();
      parts.set("a", part);
      expect(await received({ a: form(filter) }, "", { body: parts })).toEqual({ a: { ids: [1, 2] } });
    },
  );

  test("a list of them beside an upload is not documented as files", () => {
    const app = newApp();
    app.post("/", { params: { file: t.file(), filters: form(t.array(filter)) } }, () => null);
    const { schema } = app.openapi().paths["/"].post.requestBody.content["multipart/form-data"];
    expect(schema.properties.filters.items.contentMediaType).toBe("application/json");
    expect(schema.properties.filters.items.format).toBeUndefined();
  });

  test("is written as text in a link", async () => {
    const app = newApp();
    app.get(
      "/",
      { name: "home", params: { ids: t.json(t.array(t.int())) } },
      ({ ids }, ctx) => `${ctx.urlFor("home", { ids })}`,
    );
    const link = await (await testClient(app).get("/?ids=[1,2]")).json();
    expect(new URL(link, "http://localhost").searchParams.getAll("ids")).toEqual(["[1,2]"]);
  });
});

describe("a one-way t.custom", () => {
  const read = t.custom(t.string(), { decode: (text) => new URL(text) });
  const written = t.custom(t.string(), { encode: (url: URL) => url.host });

  test.each([
    [{ params: { link: written } }, 'POST /: The t.custom in "link" has no decode'],
    [{ params: { page: model({ links: t.array(written) }) } }, 'in the field "links" of "page" has no decode'],
    [{ params: { link: read }, response: t.object({ link: read }) }, 'the field "link" of the response has no encode'],
  ])("stops start-up in the direction that it lacks (%#)", (options, message) => {
    const start = () => {
      const app = newApp();
      app.post("/", options, () => null);
      app.openapi();
    };
    expect(start).toThrow(message);
  });

  test("may be an excluded field of a response, or a computed field of a body", async () => {
    class Page extends model({ link: read.meta({ exclude: true }) }, { computed: { host: written } }) {
      get host() {
        return this.link;
      }
    }
    const app = newApp();
    app.post("/", { params: { page: Page }, response: Page }, ({ page }) => page);
    const response = await testClient(app).post("/", { json: { link: "https://example.com/a" } });
    expect(await response.json()).toEqual({ host: "example.com" });
  });
});

test("the OpenAPI document and the client tell what is read from what is written", async () => {
  class Job extends model({
    token: t.string({ exclude: true }),
    size: t.int({ validationAlias: ["a", "b"] }),
    runs: t.json(t.array(t.datetime({ precision: "milliseconds", when: "past" }))),
    store: t.dsn(),
  }) {}
  const app = newApp();
  const params = { job: Job, tags: t.json(t.array(t.string()), { validationAlias: ["tag", "label"] }) };
  app.post("/jobs", { params, response: Job, operationId: "addJob" }, ({ job }) => job);
  const { paths, components } = await (await testClient(app).get("/openapi.json")).json();
  expect(paths["/jobs"].post.parameters).toMatchObject([{ name: "tag", schema: { type: "string" } }]);
  expect(components.schemas["Job-Input"].required).toEqual(["token", "a", "runs", "store"]);
  expect(Object.keys(components.schemas["Job-Output"].properties)).toEqual(["size", "runs", "store"]);

  const source = sourceOf(app).replace(/\s+/g, " ");
  expect(source).toContain("{ token: string; a: number; runs: string; store: string; }");
  expect(source).toContain("{ size: number; runs: Date[]; store: string; }");
  const job = { token: "t", a: 1, runs: "[0]", store: "redis://a,b" };
  const { data } = await (await clientOf(app)).post("/jobs", { query: { tag: '["a"]' }, body: job });
  expect(data).toEqual({ size: 1, runs: [new Date(0)], store: "redis://a,b" });
});
