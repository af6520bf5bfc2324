import { SKU, STATUSES, ZIP } from "./data.mjs";

/** The models, declared with the given copy of typewell. */
export function schemasOf({ model, t }) {
  const name = t.string({ minLength: 1, maxLength: 100 });

  class Address extends model({
    street: name,
    city: name,
    zip: t.string({ pattern: ZIP }),
    country: t.string({ minLength: 2, maxLength: 2 }),
  }) {}
  class PublicCustomer extends model({ name, email: t.email(), address: Address }) {}
  class Customer extends PublicCustomer.extend({ card: t.string() }) {}
  class Line extends model({
    sku: t.string({ pattern: SKU }),
    title: name,
    quantity: t.int({ ge: 1, le: 1000 }),
    price: t.number({ gt: 0 }),
    tags: t.array(t.string(), { maxLength: 10 }),
  }) {}

  class Order extends model({
    id: t.uuid(),
    placedAt: t.datetime(),
    status: t.enum(STATUSES),
    customer: Customer,
    lines: t.array(Line, { minLength: 1 }),
    note: t.string().nullable(),
  }) {}
  class Receipt extends Order.extend({ customer: PublicCustomer, total: t.number() }) {}
  class Product extends model({
    id: t.int(),
    name: t.string(),
    price: t.number(),
    inStock: t.boolean(),
    tags: t.array(t.string()),
  }) {}
  return { Order, Product, Receipt };
}
