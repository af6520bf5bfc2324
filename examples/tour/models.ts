import { model, t } from "typewell";

export class Item extends model({
  name: t.string(),
  description: t.string().orNull(),
  price: t.number({ gt: 0 }),
  tax: t.number().default(10.5),
  tags: t.array(t.string()).default([]),
}) {
  get total(): number {
    return this.price + this.tax;
  }
}

export class Buyer extends model({ name: t.string(), location: t.string().orNull() }) {}

export class Cat extends model({ kind: t.literal("cat"), lives: t.int().default(9) }) {}

export class Dog extends model({ kind: t.literal("dog"), bark: t.string() }) {}

/** What an `HttpError` with a text sends, for the docs. */
export class Problem extends model({ detail: t.string() }) {}
