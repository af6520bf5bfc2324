import { App, model, t } from "typewell";

class Item extends model({ name: t.string({ minLength: 1 }), price: t.number({ gt: 0 }) }) {}
class StoredItem extends Item.extend({ id: t.int() }) {}

export const app = new App({ title: "Shop" });

app.put("/items/{id}", { params: { id: t.int(), item: Item }, response: StoredItem }, ({ id, item }) => {
  return { ...item, id, cost: 3 }; // StoredItem has no `cost`, so it is never sent
});
