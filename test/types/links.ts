import { App, model, query, t } from "typewell";

class Paging extends model({ pageSize: t.int(), sortBy: t.set(t.string()).optional() }, { aliases: "snake_case" }) {}

new App().get("/", { params: { paging: query(Paging) } }, ({ paging }, { urlFor }) => [
  urlFor("list", { paging }),
  urlFor("list", { ...paging, filter: { price: { min: 5 } } }),
  // @ts-expect-error a symbol has no place in a URL
  urlFor("list", { page: Symbol() }),
]);
