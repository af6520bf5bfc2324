import { App, form, Router, t } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";

const handler = () => {};
const idsOf = (app) =>
  Object.values(app.openapi().paths).flatMap((item) => Object.values(item).map((each) => each.operationId));

test("one handler serves each listed method, under its router's prefix", async () => {
  const router = new Router({ prefix: "/v1" });
  router.route(["GET", "put", "GET"], "/{id}", { params: { id: t.int() } }, ({ id }, ctx) => [id, ctx.route.method]);
  const app = new App();
  app.include(router);
  const client = testClient(app);
  expect(await (await client.get("/v1/1")).json()).toEqual([1, "GET"]);
  expect(await (await client.put("/v1/2")).json()).toEqual([2, "PUT"]);
  const other = await client.post("/v1/1");
  expect([other.status, other.headers.get("allow")]).toEqual([405, "GET, PUT, HEAD"]);
});

test("a GET shares an optional body with its POST, and is documented without it", async () => {
  const app = new App();
  app.route(["GET", "POST"], "/", { params: { name: form(t.string().default("nobody")) } }, ({ name }) => name);
  const client = testClient(app);
  expect(await (await client.get("/")).json()).toBe("nobody");
  expect(await (await client.post("/", { form: { name: "Ada" } })).json()).toBe("Ada");
  const { get, post } = app.openapi().paths["/"];
  expect(["requestBody" in get, "requestBody" in post]).toEqual([false, true]);
});

test.each([
  [{}, {}, ["getItems", "postItems"]],
  [{}, { name: "search" }, ["searchGet", "searchPost"]],
  [{}, { operationId: "find" }, ["findGet", "findPost"]],
  [{ operationId: ({ name }) => name }, { name: "search" }, ["searchGet", "searchPost"]],
  [{ operationId: ({ method, name }) => `${method}_${name}` }, { name: "search" }, ["GET_search", "POST_search"]],
])("each method has an operation id of its own: case %#", (appOptions, options, ids) => {
  const app = new App(appOptions);
  app.route(["GET", "POST"], "/items", options, () => {});
  expect(idsOf(app)).toEqual(ids);
});

test.each([
  [["GET", "/", handler], "route takes a list of methods first"],
  [[[], "/", handler], "route takes a list of methods first"],
  [[["GTE"], "/", handler], 'route: a method is "GTE". Use one of "GET"'],
  [[["WEBSOCKET"], "/", handler], 'route: a method is "WEBSOCKET"'],
  [[["GET"], "/"], "a route takes a path, options if any, and last its handler"],
  [
    [["POST", "GET"], "/", { params: { a: form(t.int()) } }, handler],
    'GET /: "a" is a body, but GET has none. Make it optional',
  ],
])("a mistake in route is reported: case %#", (args, message) => {
  const app = new App();
  expect(() => {
    app.route(...args);
    app.openapi();
  }).toThrow(message);
});
