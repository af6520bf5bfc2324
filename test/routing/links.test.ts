import { App, dependency, header, model, query, t } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";

class Paging extends model(
  { pageSize: t.int().default(20), sortBy: t.set(t.string()).optional() },
  { aliases: "snake_case" },
) {}
const Price = t.object({ minPrice: t.int() }, { aliases: "snake_case" });
const Filter = t.object({ inStock: t.boolean(), price: Price, tags: t.array(t.string()) }, { aliases: "snake_case" });
const itemId = t.int({ alias: "item_id" });
const commas = (schema) => query(schema, { style: "comma" });
const deep = (schema) => query(schema, { style: "deepObject" });

class Money {
  constructor(readonly cents: number) {}
}
const money = t.custom(t.int(), { decode: (cents) => new Money(cents), encode: ({ cents }) => cents });

/** Requests `url`, and returns the link that the route makes of `values`, which are its own arguments by default. */
async function linkFrom(path, params, url, values = (args) => args) {
  const app = new App();
  app.get(path, { name: "self", params }, (args, { urlFor }) => urlFor("self", values(args)));
  const response = await testClient(app).get(url);
  expect(response.status).toBe(200);
  return response.json();
}

test.each([
  ["an aliased query parameter", "/", { pageSize: t.int({ alias: "page-size" }) }, "/?page-size=5"],
  ["a validation alias", "/", { q: t.string({ validationAlias: "in", serializationAlias: "out" }) }, "/?in=a"],
  ["an aliased path parameter", "/{item_id}", { itemId }, "/7"],
  ["a query model", "/", { paging: query(Paging) }, "/?page_size=50&sort_by=a&sort_by=b"],
  ["a record", "/", { all: query(t.record(t.string(), t.int())) }, "/?a=1&b=2"],
  ["a list with commas", "/", { tags: commas(t.array(t.string())) }, "/?tags=a%2Cb,c"],
  ["an empty list with commas", "/", { tags: commas(t.array(t.string()).default(["a"])) }, "/?tags="],
  ["a model's list with commas", "/", { paging: commas(Paging) }, "/?page_size=5&sort_by=a,b"],
  [
    "a deep object",
    "/",
    { filter: deep(Filter.meta({ alias: "f" })) },
    encodeURI("/?f[in_stock]=true&f[price][min_price]=5&f[tags]=a&f[tags]=b"),
  ],
  ["a deep record", "/", { by: deep(t.record(t.string(), Price)) }, encodeURI("/?by[eur][min_price]=5")],
  ["a duration", "/", { wait: t.duration() }, "/?wait=PT1M30S"],
  ["bytes", "/", { cursor: t.bytes({ encoding: "base64" }) }, "/?cursor=AAH%2F"],
  ["a custom type", "/{price}", { price: money, others: t.array(money) }, "/250?others=1&others=2"],
])("a link leads back to the same values: %s", async (_, path, params, url) => {
  expect(await linkFrom(path, params, url)).toBe(url);
});

test.each([
  [({ paging }) => ({ ...paging }), "/?page_size=50"],
  [({ paging }) => ({ paging, pageSize: undefined }), "/?page_size=50"],
  [({ paging }) => ({ paging, pageSize: 5 }), "/?page_size=5"],
  [() => ({ page_size: 5 }), "/?page_size=5"],
  [({ paging }) => ({ page_size: 5, ...paging }), "/?page_size=5"],
  [({ paging }) => ({ ...paging, page_size: 5 }), "/?page_size=5"],
  [() => ({ pageSize: "many", otherKey: 1 }), "/?page_size=many&otherKey=1"],
])("a link takes a field by its name or by its alias, which wins: %#", async (values, link) => {
  expect(await linkFrom("/", { paging: query(Paging) }, "/?page_size=50", values)).toBe(link);
});

test("a link uses the aliases of a dependency's parameters, and not those of a header", async () => {
  const size = dependency({ pageSize: t.int({ alias: "size" }).default(1) }, ({ pageSize }) => pageSize);
  const params = { size, userAgent: header(t.string().optional()) };
  expect(await linkFrom("/", params, "/", () => ({ pageSize: 2, userAgent: "a" }))).toBe("/?size=2&userAgent=a");
});
