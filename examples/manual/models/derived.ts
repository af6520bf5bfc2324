import { model, t } from "typewell/models";

class Item extends model({ name: t.string(), price: t.number().default(0) }) {}
class StoredItem extends Item.extend({ id: t.int() }) {}
class ItemPatch extends Item.omit("name").partial() {}

console.log(new StoredItem({ name: "apple", id: 1 }), ItemPatch.parse({}));
