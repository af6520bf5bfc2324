import { App, body, cookie, dependency, form, header, model, query, Router, t } from "typewell";
import { testClient } from "typewell/testing";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const handler = () => {};
const hidden = { includeInSchema: false };
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const holding = (schema) => ({ content: { "application/json": { schema } } });

class Tag extends model({ label: t.string() }) {}
class Item extends model({ note: t.string().orNull(), tag: Tag }) {}

function appWith(routeOptions, appOptions = {}) {
  const app = new App(appOptions);
  app.post("/", routeOptions, (args) => args);
  return app;
}

const operationOf = (options) => appWith(options).openapi().paths["/"].post;

describe("includeInSchema: false", () => {
  test.each([
    ["query", query(t.int(), hidden), { query: { a: 1 } }, 1],
    ["query model", query(Tag, hidden), { query: { label: "x" } }, { label: "x" }],
    ["header", header(t.int(), hidden), { headers: { a: "1" } }, 1],
    ["cookie", cookie(t.int(), hidden), { headers: { cookie: "a=1" } }, 1],
    ["form field", form(t.int(), hidden), { form: { a: 1 } }, 1],
    ["body", body(Tag, hidden), { json: { label: "x" } }, { label: "x" }],
  ])("a hidden %s is read and checked, but not documented", async (_, a, request, value) => {
    const app = appWith({ params: { a } });
    expect(await (await testClient(app).post("/", request)).json()).toEqual({ a: value });
    expect((await testClient(app).post("/")).status).toBe(422);
    const { paths, components } = app.openapi();
    expect(Object.keys(paths["/"].post)).toEqual(["summary", "operationId", "responses"]);
    expect(Object.keys(components.schemas)).toEqual(["HTTPValidationError", "ValidationError"]);
  });

  test.each([form, body])("the other parts of a body stay under their keys: %o", (marker) => {
    const { content } = operationOf({ params: { a: marker(t.int(), hidden), b: marker(t.int()) } }).requestBody;
    const [{ schema }] = Object.values(content);
    expect([Object.keys(schema.properties), schema.required]).toEqual([["b"], ["b"]]);
  });

  test("a parameter that a dependency shows is listed", () => {
    const shown = dependency({ a: t.int() }, handler);
    const { parameters } = operationOf({ params: { a: query(t.int(), hidden), shown } });
    expect(parameters.map(({ name }) => name)).toEqual(["a"]);
  });
});

describe("operationId", () => {
  test("it is called once for each documented route that has no id", () => {
    const seen = [];
    const app = new App({ operationId: (route) => `id${seen.push(route)}` });
    const files = new Router({ prefix: "/files", tags: ["files"] });
    files.get("/{name:path}", { tags: ["read"] }, function readFile() {});
    files.put("/own", { operationId: "own" }, handler);
    files.put("/hidden", hidden, handler);
    files.websocket("/socket", handler);
    app.include(files);
    const { paths } = app.openapi();
    expect([paths["/files/{name}"].get.operationId, paths["/files/own"].put.operationId]).toEqual(["id1", "own"]);
    expect(seen).toEqual([{ method: "GET", path: "/files/{name}", name: "readFile", tags: ["files", "read"] }]);
  });

  test.each([
    [() => "same", 'GET /b: POST / has the operationId "same" too'],
    [({ name }) => name, `POST /: the app's operationId function gave ""`],
    [() => {}, "gave undefined"],
    ["id", "operationId takes a function"],
  ])("a mistake stops start-up: case %#", async (operationId, message) => {
    await expect(async () => {
      const app = appWith({}, { operationId });
      app.get("/b", handler);
      await testClient(app).get("/b");
    }).rejects.toThrow(message);
  });
});

describe("schemas in the openapi option", () => {
  const hook = { post: { requestBody: holding(Item), responses: { 200: holding(t.array(Item)) } } };
  const described = {
    post: {
      requestBody: holding(ref("Item-Input")),
      responses: { 200: holding({ type: "array", items: ref("Item-Output") }) },
    },
  };

  test("a webhook's models become components, as input or as output", () => {
    const { webhooks, components } = new App({ openapi: { webhooks: { added: hook } } }).openapi();
    expect(webhooks).toEqual({ added: described });
    expect(Object.keys(components.schemas)).toEqual(["Item-Input", "Item-Output", "Tag"]);
  });

  test("so do a callback's", () => {
    const { callbacks } = operationOf({ openapi: { callbacks: { done: { "{$request.query.url}": hook } } } });
    expect(callbacks).toEqual({ done: { "{$request.query.url}": described } });
  });

  test.each([
    ["a scalar", t.int({ ge: 1 }), { type: "integer", minimum: 1 }],
    ["a null default", t.int().orNull(), { anyOf: [{ type: "integer" }, { type: "null" }] }],
    [
      "a model inside a hand-written schema",
      { oneOf: [Tag, { type: "null" }] },
      { oneOf: [ref("Tag"), { type: "null" }] },
    ],
    ["a Zod schema", z.string().min(1), { type: "string", minLength: 1 }],
    ["Zod's own JSON Schema", z.toJSONSchema(z.string()), { $schema: expect.any(String), type: "string" }],
  ])("%s is described, on the app and on a route", (_, schema, expected) => {
    const openapi = { "x-event": { schema } };
    const document = appWith({ openapi }, { openapi }).openapi();
    expect([document["x-event"].schema, document.paths["/"].post["x-event"].schema]).toEqual([expected, expected]);
  });

  test("a Valibot schema, which is a plain object, is described as it is in a route", () => {
    const schema = v.string();
    const { responses, "x-event": event } = operationOf({
      response: schema,
      openapi: { responses: { 201: holding(schema) }, "x-event": schema },
    });
    expect(responses[201].content).toEqual(responses[200].content);
    expect(event).not.toHaveProperty("kind");
  });

  test.each([
    { openapi: { responses: { 200: holding(t.array(Tag)) } } },
    { responses: { 200: holding(t.array(Tag)) } },
  ])("a schema replaces the generated one, and is not mixed with it: case %#", (options) => {
    const { content } = operationOf({ response: Item, ...options }).responses[200];
    expect({ content }).toEqual(holding({ type: "array", items: ref("Tag") }));
  });

  test("a model can be listed among the components, under its own name or another", () => {
    const { schemas } = new App({ openapi: { components: { schemas: { Tag, Label: Tag } } } }).openapi().components;
    expect(schemas).toEqual({ Tag: expect.objectContaining({ required: ["label"] }), Label: ref("Tag") });
  });
});

describe("swaggerUi", () => {
  test("its values reach the page as JSON, which none of them can leave", async () => {
    const swaggerUi = { filter: '</script><script>alert("é")</script><!--', syntaxHighlight: { theme: "nord" } };
    const page = await (await testClient(new App({ swaggerUi })).get("/docs")).text();
    const [, json] = /<script type="application\/json" id="config">([^<]*)<\/script>/.exec(page);
    expect(JSON.parse(json)).toEqual(swaggerUi);
    expect(page.replace(json, "")).not.toContain("alert");
  });

  test.each([
    [{ plugins: { first() {} } }, 'swaggerUi is sent as JSON, which "first" is not'],
    [false, "swaggerUi takes an object"],
  ])("what is not JSON is rejected: case %#", (swaggerUi, message) => {
    expect(() => new App({ swaggerUi })).toThrow(message);
  });
});
