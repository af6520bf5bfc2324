import { model, t } from "typewell/models";

class Item extends model(
  { unitPrice: t.number({ gt: 0 }), count: t.int().default(1) },
  { aliases: "snake_case", computed: { total: t.number() } },
) {
  get total() {
    return this.unitPrice * this.count;
  }
}

const item = Item.parse({ unit_price: "1.5", count: 4 });
console.log(item.unitPrice, Item.dumpJson(item));
