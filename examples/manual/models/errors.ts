import { model, t } from "typewell/models";

class Item extends model({ name: t.string(), price: t.number({ gt: 0 }) }) {}

const { error } = Item.safeParse({ price: 0 }, { messages: { greater_than: "Muss größer als {gt} sein" } });
console.log(error?.message);
