import { App, type Context, model, query, t, type UrlParams } from "typewell";
import { type TestMethod, type TestRequest, testClient } from "typewell/testing";

class Paging extends model({ pageSize: t.int(), sortBy: t.set(t.string()).optional() }, { aliases: "snake_case" }) {}

new App().get("/", { params: { paging: query(Paging) } }, ({ paging }, { urlFor }) => [
  urlFor("list", { paging }),
  urlFor("list", { ...paging, filter: { price: { min: 5 } } }),
  // @ts-expect-error a symbol has no place in a URL
  urlFor("list", { page: Symbol() }),
]);

interface Filter {
  q: string;
  tags?: string[];
}
declare const filter: Filter;
declare const nested: { filter: Filter };
declare const ctx: Context;
ctx.urlFor("list", filter);
// @ts-expect-error a string has no named values
ctx.urlFor("list", "q=1");
export const stub: Context["urlFor"] = (name: string, params?: UrlParams) => `${name}/${params?.id}`;
export const inferred: Context["urlFor"] = (name, params) => ctx.urlFor(`${name}/${params?.id}`, params);
export const generic = <P extends UrlParams>(params: P) => ctx.urlFor("list", params);
ctx.urlFor("list", filter as Partial<Filter>);

const client = testClient(new App());
client.post("/", { query: filter, form: filter });
client.websocket("/", { query: filter });
export const send = (method: TestMethod, request: TestRequest) => method("/", request);
export const forward: TestMethod = (path, request) => client.get(path, request);
export const typed: TestMethod = (path: string, request?: TestRequest) => client.get(path, request);
// @ts-expect-error an object has no text
client.get("/", { query: nested });
// @ts-expect-error a query is given by name
client.get("/", { query: "q=1" });
export const reading: TestMethod = (path, request) => client.get(`${path}/${request?.query?.id}`, request);
