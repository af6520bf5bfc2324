import { body, type Class, Invalid, model, Router, t } from "typewell";
import { Buyer, Cat, Dog, Item } from "./models.js";

export const bodies = new Router({ prefix: "/bodies", tags: ["bodies"] });

// A model is the JSON body, and arrives as an instance of its class.
bodies.post("/items", { params: { item: Item } }, ({ item }) => ({ ...item, total: item.total }));

bodies.patch("/items", { params: { item: Item } }, ({ item }) => Item.dump(item, { excludeUnset: true }));

// With several body parameters, the JSON has each under its name.
bodies.put(
  "/orders/{order_id}",
  {
    params: {
      order_id: t.int(),
      item: Item,
      buyer: Buyer,
      month: body(t.int({ ge: 6, le: 12 })),
      rush: t.boolean().default(false),
    },
  },
  ({ order_id, item, buyer, month, rush }) => ({ order_id, item, buyer, month, rush }),
);

class CityInfo extends model({
  name: t.string({ examples: ["Beijing"] }),
  country: t.string(),
  population: t.int({ ge: 800, description: "People who live there" }).default(800),
}) {}

bodies.put("/embedded", { params: { city: body(CityInfo, { embed: true }) } }, ({ city }) => city);

class Report extends model({
  cities: t.array(CityInfo).orNull(),
  day: t.date(),
  confirmed: t.int({ ge: 0 }).default(0),
}) {}

bodies.put("/reports", { params: { report: Report } }, ({ report }) => report);

bodies.post("/batch", { params: { items: t.array(Item) } }, ({ items }) => ({ count: items.length }));

bodies.post("/weights", { params: { weights: t.record(t.string(), t.number()) } }, ({ weights }) => weights);

bodies.post("/optional", { params: { buyer: Buyer.orNull() } }, ({ buyer }) => ({ buyer }));

class SignUp extends model(
  {
    name: t
      .string()
      .check((name) => name.includes(" "), "must contain a space")
      .after((name) => name.toUpperCase()),
    password: t.string(),
    confirm: t.string(),
  },
  {
    after({ password, confirm }) {
      if (password !== confirm) throw new Invalid("passwords do not match");
    },
  },
) {}

bodies.post("/signup", { params: { form: SignUp } }, ({ form }) => ({ name: form.name }));

class Owner extends model({ pet: t.union([Cat, Dog], { discriminator: "kind" }) }) {}

bodies.post("/owners", { params: { owner: Owner } }, ({ owner }) => owner);

// TypeScript cannot infer a type that holds itself, so a recursive model names its own.
interface CategoryInput {
  name: string;
  children?: readonly CategoryInput[];
}

class Category extends model({
  name: t.string(),
  children: t.array(t.lazy<Category, CategoryInput>((): Class<Category> => Category)).default([]),
}) {}

bodies.post("/categories", { params: { root: Category }, response: Category }, ({ root }) => root);
