import { SKU, STATUSES, ZIP } from "./data.mjs";

export const object = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
export const [string, integer, number, boolean] = ["string", "integer", "number", "boolean"].map((type) => ({ type }));

const name = { ...string, minLength: 1, maxLength: 100 };
const address = object({
  street: name,
  city: name,
  zip: { ...string, pattern: ZIP.source },
  country: { ...string, minLength: 2, maxLength: 2 },
});
const publicCustomer = object({ name, email: { ...string, format: "email" }, address });
const line = object({
  sku: { ...string, pattern: SKU.source },
  title: name,
  quantity: { ...integer, minimum: 1, maximum: 1000 },
  price: { ...number, exclusiveMinimum: 0 },
  tags: { type: "array", items: string, maxItems: 10 },
});

export const order = object({
  id: { ...string, format: "uuid" },
  placedAt: { ...string, format: "date-time" },
  status: { ...string, enum: STATUSES },
  customer: object({ ...publicCustomer.properties, card: string }),
  lines: { type: "array", items: line, minItems: 1 },
  note: { type: ["string", "null"] },
});
export const receipt = object({ ...order.properties, customer: publicCustomer, total: number });
export const product = object({
  id: integer,
  name: string,
  price: number,
  inStock: boolean,
  tags: { type: "array", items: string },
});
