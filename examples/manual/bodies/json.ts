import { App, body, model, t } from "typewell";

class Item extends model({ name: t.string(), price: t.number({ gt: 0 }) }) {}

export const app = new App();

app.post("/orders", { params: { item: Item, count: body(t.int({ ge: 1 })) } }, ({ item, count }) => ({
  total: item.price * count,
}));

app.post("/items", { params: { item: body(Item, { embed: true }) } }, ({ item }) => item);
