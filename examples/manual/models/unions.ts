import { model, t } from "typewell/models";

class Cat extends model({ kind: t.literal("cat"), lives: t.int() }) {}
class Dog extends model({ kind: t.literal("dog") }) {}

console.log(t.union([Cat, Dog], { discriminator: "kind" }).parse({ kind: "dog" }));
console.log(typeof t.union([t.int(), t.string()]).parse("5"));
