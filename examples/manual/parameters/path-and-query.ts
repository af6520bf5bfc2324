import { App, t } from "typewell";

export const app = new App();

app.get(
  "/shops/{shop}/items",
  {
    params: {
      shop: t.int({ ge: 1 }),
      sort: t.enum(["name", "price"]).default("name"),
      inStock: t.boolean({ alias: "in-stock" }).optional(),
      tag: t.array(t.string()).default([]),
    },
  },
  ({ shop, sort, inStock, tag }) => ({ shop, sort, inStock, tag }),
);

// A name that is not declared is a string, and `:path` lets it hold slashes.
app.get("/files/{name:path}", ({ name }) => name);
