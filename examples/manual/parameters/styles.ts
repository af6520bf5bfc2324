import { App, model, query, t } from "typewell";

class Page extends model({ skip: t.int({ ge: 0 }).default(0), limit: t.int({ ge: 1, le: 100 }).default(20) }) {}

export const app = new App();

app.get(
  "/items",
  {
    params: {
      page: query(Page),
      ids: query(t.array(t.int()), { style: "comma", examples: { two: { value: [1, 2] } } }),
      price: query(t.object({ min: t.number(), max: t.number() }).optional(), { style: "deepObject" }),
    },
  },
  ({ page, ids, price }) => ({ page, ids, price }),
);
