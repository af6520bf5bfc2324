import { cors } from "@elysiajs/cors";
import { node } from "@elysiajs/node";
import { Elysia, t } from "elysia";
import { API_KEY, ORIGIN, pool, products, SKU, STATUSES, totalOf, ZIP } from "../support/data.mjs";

const name = t.String({ minLength: 1, maxLength: 100 });
const address = t.Object({
  street: name,
  city: name,
  zip: t.String({ pattern: ZIP.source }),
  country: t.String({ minLength: 2, maxLength: 2 }),
});
const customer = { name, email: t.String({ format: "email" }), address };
const line = t.Object({
  sku: t.String({ pattern: SKU.source }),
  title: name,
  quantity: t.Number({ minimum: 1, maximum: 1000, multipleOf: 1 }),
  price: t.Number({ exclusiveMinimum: 0 }),
  tags: t.Array(t.String(), { maxItems: 10 }),
});
const order = {
  id: t.String({ format: "uuid" }),
  placedAt: t.String({ format: "date-time" }),
  status: t.UnionEnum(STATUSES),
  customer: t.Object({ ...customer, card: t.String() }),
  lines: t.Array(line, { minItems: 1 }),
  note: t.Nullable(t.String()),
};
const product = t.Object({
  id: t.Number(),
  name: t.String(),
  price: t.Number(),
  inStock: t.Boolean(),
  tags: t.Array(t.String()),
});
const params = t.Object({ id: t.Number({ minimum: 1, multipleOf: 1 }) });

const app = new Elysia(globalThis.Bun ? {} : { adapter: node() });

if (process.env.LAYERED) {
  app
    .use(cors({ origin: [ORIGIN] }))
    .derive(() => ({ started: performance.now() }))
    .onAfterHandle(({ set, started }) => {
      set.headers["x-response-time"] = (performance.now() - started).toFixed(3);
    });
}

app
  .get("/", () => ({ message: "Hello" }), { response: t.Object({ message: t.String() }) })
  .get("/items/:id", ({ params: { id }, query: { q, limit, short } }) => ({ id, q, limit, short }), {
    params,
    query: t.Object({
      q: t.String({ maxLength: 50 }),
      limit: t.Number({ minimum: 1, maximum: 100, default: 20 }),
      short: t.Boolean({ default: false }),
    }),
    response: t.Object({ id: t.Number(), q: t.String(), limit: t.Number(), short: t.Boolean() }),
  })
  .post("/orders", ({ body }) => ({ ...body, total: totalOf(body) }), {
    body: t.Object(order),
    response: t.Object({ ...order, customer: t.Object(customer), total: t.Number() }),
  })
  .get("/products", () => products, { response: t.Array(product) })
  .resolve(async ({ headers, status }) =>
    headers["x-api-key"] === API_KEY ? { db: await pool.connect() } : status(401),
  )
  .get("/stock/:id", async ({ params: { id }, db }) => db.find(id), {
    params,
    response: product,
    afterResponse: ({ db }) => db?.release(),
  })
  .listen({ hostname: "127.0.0.1", port: Number(process.env.PORT) });
