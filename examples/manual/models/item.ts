import { model, t } from "typewell/models";

class Item extends model({
  name: t.string({ minLength: 1 }),
  price: t.number({ gt: 0 }),
  tax: t.number().default(0.5),
  tags: t.set(t.string()).default([]),
}) {
  get total() {
    return this.price + this.tax;
  }
}

const item = Item.parse({ name: "apple", price: "1.5" });
console.log(item.total, Item.dumpJson(item));
