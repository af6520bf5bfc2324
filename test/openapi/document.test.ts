import { App, body, dependency, form, header, model, query, Router, t } from "typewell";
import { apiKey, httpBearer } from "typewell/security";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { z } from "zod";

const handler = () => {};
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const json = (holder) => holder.content["application/json"].schema;

class Tag extends model({ label: t.string() }) {}
class Item extends model({ name: t.string(), note: t.string().orNull(), tag: Tag }) {}

function documented(declare, options) {
  const app = new App(options);
  declare(app);
  return app.openapi();
}

const operationOf = (options, path = "/", route = () => {}) =>
  Object.values(documented((app) => app.post(path, options, route)).paths)[0].post;

test("a model stands once where input and output agree, and twice where they differ", () => {
  const { paths, components } = documented((app) => app.post("/", { params: { item: Item }, response: Item }, handler));
  expect(Object.keys(components.schemas)).toEqual([
    "Item-Input",
    "Item-Output",
    "Tag",
    "HTTPValidationError",
    "ValidationError",
  ]);
  expect([json(paths["/"].post.requestBody), json(paths["/"].post.responses[200])]).toEqual([
    ref("Item-Input"),
    ref("Item-Output"),
  ]);
  expect([components.schemas["Item-Input"].required, components.schemas["Item-Output"].required]).toEqual([
    ["name", "tag"],
    ["name", "note", "tag"],
  ]);
});

test.each([
  [{ excludeUnset: true }, ["name", "tag"]],
  [{ excludeNull: true }, ["name", "tag"]],
  [{ exclude: ["name"] }, ["note", "tag"]],
  [{ include: ["note"] }, ["note"]],
])("with the dump options %j, only %j are required", (dump, required) => {
  const { paths, components } = documented((app) => {
    app.get("/whole", { response: Item }, handler);
    app.get("/part", { response: Item, dump }, handler);
  });
  const requiredAt = (path) => components.schemas[json(paths[path].get.responses[200]).$ref.split("/").pop()].required;
  expect([requiredAt("/whole"), requiredAt("/part")]).toEqual([["name", "note", "tag"], required]);
});

test("clashing class names get a number, and an unnamed model is inlined unless it is recursive", () => {
  const twin = (fields) => class ValidationError extends model(fields) {};
  const Tree = model({ children: t.array(t.lazy(() => Tree)) });
  const params = {
    a: twin({ a: t.int() }),
    b: twin({ b: t.int() }),
    c: model({ c: t.int() }),
    tree: Tree,
    generic: model({}, { name: "Page<Item>" }),
  };
  const { paths, components } = documented((app) => app.post("/", { params }, handler));
  expect(json(paths["/"].post.requestBody).properties).toMatchObject({
    a: ref("ValidationError2"),
    b: ref("ValidationError3"),
    c: { properties: { c: { type: "integer" } } },
    tree: ref("Recursive"),
    generic: ref("Page_Item_"),
  });
  expect(components.schemas.Recursive.properties.children.items).toEqual(ref("Recursive"));
});

test("all of a route's metadata reaches its operation", () => {
  const guard = dependency(handler, { responses: { 403: { model: Tag } } });
  const { paths, info, tags } = documented(
    (app) => {
      const router = new Router({ tags: ["a"], responses: { 404: { description: "Gone" } }, dependencies: [guard] });
      const responses = { 201: { headers: { Location: { schema: { type: "string" } } } }, "5XX": {} };
      router.post(
        "/",
        {
          tags: ["b", "a"],
          summary: "S",
          description: "D",
          responseDescription: "R",
          operationId: "make",
          deprecated: true,
          status: 201,
          responses,
          openapi: { "x-rate": 1 },
        },
        handler,
      );
      router.get("/hidden", { includeInSchema: false }, handler);
      router.websocket("/socket", handler);
      app.include(router, { prefix: "/v1" });
    },
    {
      title: "Shop",
      version: "2",
      description: "About",
      openapi: { info: { contact: { name: "Team" } }, tags: [{ name: "a" }] },
    },
  );
  expect([info, tags]).toEqual([
    { title: "Shop", version: "2", description: "About", contact: { name: "Team" } },
    [{ name: "a" }],
  ]);
  expect(paths).toEqual({
    "/v1/": {
      post: {
        tags: ["a", "b"],
        summary: "S",
        description: "D",
        operationId: "make",
        deprecated: true,
        "x-rate": 1,
        responses: {
          201: {
            description: "R",
            content: { "application/json": { schema: {} } },
            headers: { Location: { schema: { type: "string" } } },
          },
          403: { description: "Forbidden", content: { "application/json": { schema: ref("Tag") } } },
          404: { description: "Gone" },
          "5XX": { description: "Additional Response" },
        },
      },
    },
  });
});

test("operation ids come from the name, or else the path, and never repeat", () => {
  const { paths } = documented((app) => {
    app.get("/items/{item_id}/{rest:path}", () => {});
    app.get("/a", function readItem() {});
    app.get("/b", { name: "readItem" }, () => {});
  });
  expect(Object.entries(paths).map(([path, { get }]) => [path, get.operationId, get.summary])).toEqual([
    ["/items/{item_id}/{rest}", "getItemsByItemIdByRest", "Get Items By Item Id By Rest"],
    ["/a", "readItem", "Read Item"],
    ["/b", "readItem2", "Read Item"],
  ]);
});

test("parameters carry their style, examples and notes, and a dependency's type for a path name wins", () => {
  const examples = { first: { summary: "One", value: [1] } };
  const params = {
    owner: dependency({ id: t.int(), q: t.string().optional() }, handler),
    q: t.string({ description: "Words", deprecated: true }),
    ids: query(t.array(t.int()), { style: "comma", examples }),
    filter: query(Tag, { style: "deepObject" }),
    headers: header(model({ saveData: t.boolean() })),
    foreign: query(z.object({ page: z.string().optional() })),
  };
  expect(operationOf({ params }, "/{id}").parameters).toMatchObject([
    { name: "id", in: "path", required: true, schema: { type: "integer" } },
    { name: "q", required: true, description: "Words", deprecated: true },
    { name: "ids", style: "form", explode: false, examples },
    { name: "filter", style: "deepObject", explode: true, schema: ref("Tag") },
    { name: "page", in: "query", required: false },
    { name: "save-data", in: "header" },
  ]);
});

test("bodies are documented under their media type", () => {
  const examples = { one: { value: { label: "a" } } };
  expect(operationOf({ params: { x: body(t.string(), { mediaType: "text/xml" }) } }).requestBody.content).toMatchObject(
    { "text/xml": { schema: { type: "string" } } },
  );
  expect(
    operationOf({ params: { tag: body(Tag, { embed: true, examples }) } }).requestBody.content["application/json"]
      .examples,
  ).toEqual({ one: { value: { tag: { label: "a" } } } });
  expect(
    operationOf({ params: { tag: form(Tag), file: t.file({ types: ["image/png"] }) } }).requestBody.content[
      "multipart/form-data"
    ],
  ).toMatchObject({
    schema: { required: ["tag", "file"], properties: { tag: ref("Tag"), file: { contentMediaType: "image/png" } } },
    encoding: { tag: { contentType: "application/json" } },
  });
});

test.each([
  [{ format: "html" }, handler, "text/html"],
  [{ format: "sse", response: Tag }, handler, "text/event-stream"],
  [{ response: Tag }, async function* () {}, "application/jsonl"],
])("answer %# is documented under its media type", (options, route, type) => {
  expect(Object.keys(operationOf(options, "/", route).responses[200].content)).toEqual([type]);
});

test("required schemes are needed together, an optional one may be left out, and two of a kind are told apart", () => {
  const [first, second] = ["a", "b"].map((name) => apiKey({ in: "header", name }));
  expect(operationOf({ dependencies: [first, second] }).security).toEqual([{ APIKeyHeader: [], APIKeyHeader2: [] }]);
  expect(operationOf({ dependencies: [httpBearer({ optional: true })] }).security).toEqual([{ HTTPBearer: [] }, {}]);
});

test("the pages can be moved or turned off, give way to the user's routes, and skip the app's dependencies", async () => {
  const statuses = async (options, paths) => {
    const app = new App({ dependencies: [dependency({ key: header(t.string()) }, handler)], ...options });
    app.get("/own", handler);
    return Promise.all(paths.map(async (path) => (await testClient(app).get(path)).status));
  };
  const paths = ["/docs", "/redoc", "/openapi.json", "/docs/assets/swagger-ui.css"];
  expect(await statuses({}, paths)).toEqual([200, 200, 200, 200]);
  expect(await statuses({ docsUrl: null }, paths)).toEqual([404, 200, 200, 404]);
  expect(await statuses({ openapiUrl: null }, paths)).toEqual([404, 404, 404, 404]);
  expect(await statuses({ docsUrl: "/", redocUrl: "/own" }, ["/", "/assets/swagger-ui.css", "/own"])).toEqual([
    200, 200, 422,
  ]);
});

test("the title stays text in the pages", async () => {
  const client = testClient(new App({ title: "</title><script>alert(1)</script>", openapiUrl: '/"><b>.json' }));
  for (const path of ["/docs", "/redoc"])
    expect(await (await client.get(path)).text()).not.toMatch(/<script>alert|<b>/);
});

test.each([z.object({ photo: z.file() }), t.record(t.string(), t.file())])(
  "form %# holds files, and so is multipart",
  (schema) => {
    expect(Object.keys(operationOf({ params: { all: form(schema) } }).requestBody.content)).toEqual([
      "multipart/form-data",
    ]);
  },
);

test("with problem details, errors are documented as problems", () => {
  const options = { params: { n: t.int() }, responses: { 404: { model: Tag } } };
  const { responses } = documented((app) => app.get("/", options, handler), { errors: "problem" }).paths["/"].get;
  expect([404, 422].map((status) => Object.keys(responses[status].content)[0])).toEqual(
    Array(2).fill("application/problem+json"),
  );
});

test("an optional response may be null, as it is sent", () => {
  expect(json(operationOf({ response: Tag.optional() }).responses[200])).toEqual({
    anyOf: [ref("Tag"), { type: "null" }],
  });
});

test("a body that a route and its dependency both declare must fit both", () => {
  const operation = operationOf({ dependencies: [dependency({ it: Tag }, handler)], params: { it: Item } });
  expect(json(operation.requestBody).allOf).toEqual([ref("Tag"), ref("Item")]);
});

test("a route's description of a status keeps its dependency's model, and a bound method keeps its name", () => {
  const finder = dependency(handler, { responses: { 404: { model: Tag } } });
  const options = { dependencies: [finder], responses: { 404: { description: "Gone" } } };
  const { responses, operationId } = operationOf(options, "/", function list() {}.bind(null));
  expect([responses[404].description, json(responses[404]), operationId]).toEqual(["Gone", ref("Tag"), "list"]);
});

test("an enum with a name is one component, wherever it is used", () => {
  const Order = t.enum(["up", "down"], { name: "Order" });
  const params = { order: Order.default("up"), sort: t.object({ by: Order, plain: t.enum(["a"]) }) };
  const { paths, components } = documented((app) => app.post("/", { params, response: Order }, handler));
  const { parameters, requestBody, responses } = paths["/"].post;
  expect(components.schemas.Order).toEqual({ type: "string", enum: ["up", "down"], title: "Order" });
  expect(parameters[0].schema).toEqual({ ...ref("Order"), default: "up" });
  expect(json(requestBody).properties).toEqual({
    by: ref("Order"),
    plain: { type: "string", enum: ["a"], title: "Plain" },
  });
  expect(json(responses[200])).toEqual(ref("Order"));
});

test("another library's objects in a query are listed key by key, with nothing left to refer to", () => {
  const size = z.int().meta({ id: "Size" });
  const shape = z.union([
    z.object({ kind: z.literal("a"), size }),
    z.object({ kind: z.literal("b"), at: z.coerce.date() }),
  ]);
  const { parameters } = operationOf({ params: { shape: query(shape) } });
  expect(parameters).toMatchObject([
    { name: "kind", required: true, schema: { anyOf: [{ const: "a" }, { const: "b" }] } },
    { name: "size", required: false, schema: { type: "integer" } },
    { name: "at", required: false },
  ]);
  expect(JSON.stringify(parameters)).not.toContain("$ref");
});
