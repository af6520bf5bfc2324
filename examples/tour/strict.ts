import { model, Router, t } from "typewell";

export const strict = new Router({ prefix: "/strict", tags: ["strict"] });

// A strict model converts nothing: "1" is not a number, and 0 is not false. It accepts just what its JSON Schema does.
const exact = { strict: true, extra: "forbid" } as const;

class Line extends model(
  {
    sku: t.string({ pattern: /^[A-Z]{3}-[0-9]{2}$/ }),
    count: t.int({ ge: 1, le: 99 }),
    price: t.number({ gt: 0, lt: 1000 }),
  },
  exact,
) {}

class Order extends model(
  {
    lines: t.array(Line, { minLength: 1, maxLength: 3 }),
    note: t.string({ minLength: 2, maxLength: 20 }).orNull(),
    gift: t.boolean().default(false),
    speed: t.literal(["slow", "fast"]).default("slow"),
    stock: t.record(t.string(), t.int({ ge: 0, le: 999 })).default({}),
  },
  exact,
) {}

strict.post("/orders", { params: { order: Order }, response: Order }, ({ order }) => order);

class Card extends model({ kind: t.literal("card"), last_digits: t.int({ ge: 0, le: 9999 }) }, exact) {}
class Voucher extends model({ kind: t.literal("voucher"), id: t.uuid(), expires: t.date() }, exact) {}
class Checkout extends model({ payment: t.union([Card, Voucher], { discriminator: "kind" }) }, exact) {}

strict.post("/checkouts", { params: { checkout: Checkout }, response: Checkout }, ({ checkout }) => checkout);
