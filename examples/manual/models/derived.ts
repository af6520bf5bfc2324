import { model, t } from "typewell/models";

// Older clients wrap the fields in { data: … }.
const unwrap = (raw: unknown) => (raw instanceof Object && "data" in raw ? raw.data : raw);

class Item extends model({ name: t.string(), price: t.number() }, { before: unwrap }) {}
class Dropped extends Item.partial() {}
class Kept extends Item.partial().extend({}, { before: unwrap }) {}

const input = { data: { price: 2 } };
console.log(Dropped.parse(input), Kept.parse(input));
