import { App, body, model, t } from "typewell";

class Item extends model({ name: t.string(), price: t.number({ gt: 0 }), note: t.string().orNull() }) {}

export const app = new App();

app.post("/items", { params: { item: Item } }, ({ item }) => item);

app.post("/orders", { params: { item: Item, count: body(t.int({ ge: 1 })) } }, ({ item, count }) => item.price * count);
