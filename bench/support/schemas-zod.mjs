import { z } from "zod";
import { SKU, STATUSES, ZIP } from "./data.mjs";

const name = z.string().min(1).max(100);
const address = z.object({ street: name, city: name, zip: z.string().regex(ZIP), country: z.string().length(2) });
const publicCustomer = z.object({ name, email: z.email(), address });
const line = z.object({
  sku: z.string().regex(SKU),
  title: name,
  quantity: z.int().min(1).max(1000),
  price: z.number().positive(),
  tags: z.array(z.string()).max(10),
});

export const order = z.object({
  id: z.uuid(),
  placedAt: z.iso.datetime(),
  status: z.enum(STATUSES),
  customer: publicCustomer.extend({ card: z.string() }),
  lines: z.array(line).min(1),
  note: z.string().nullable(),
});
export const receipt = order.extend({ customer: publicCustomer, total: z.number() });
export const product = z.object({
  id: z.int(),
  name: z.string(),
  price: z.number(),
  inStock: z.boolean(),
  tags: z.array(z.string()),
});
