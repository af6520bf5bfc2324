import { serve } from "@hono/node-server";
import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { cors } from "hono/cors";
import { z } from "zod";
import { API_KEY, ORIGIN, pool, products, totalOf } from "../support/data.mjs";
import { order, product, receipt } from "../support/schemas-zod.mjs";

const app = new Hono();

if (process.env.LAYERED) {
  app.use(cors({ origin: [ORIGIN] }));
  app.use(async (c, next) => {
    const started = performance.now();
    await next();
    c.res.headers.set("x-response-time", (performance.now() - started).toFixed(3));
  });
}

const hello = z.object({ message: z.string() });
app.get("/", (c) => c.json(hello.parse({ message: "Hello" })));

const id = zValidator("param", z.object({ id: z.coerce.number().int().min(1) }));
const search = z.object({
  q: z.string().max(50),
  limit: z.coerce.number().int().min(1).max(100).default(20),
  short: z.stringbool().default(false),
});
const item = z.object({ id: z.int(), q: z.string(), limit: z.int(), short: z.boolean() });
app.get("/items/:id", id, zValidator("query", search), (c) =>
  c.json(item.parse({ id: c.req.valid("param").id, ...c.req.valid("query") })),
);

app.post("/orders", zValidator("json", order), (c) => {
  const body = c.req.valid("json");
  return c.json(receipt.parse({ ...body, total: totalOf(body) }));
});

const list = z.array(product);
app.get("/products", (c) => c.json(list.parse(products)));

async function withDb(c, next) {
  if (c.req.header("x-api-key") !== API_KEY) return c.body(null, 401);
  const connection = await pool.connect();
  c.set("db", connection);
  try {
    await next();
  } finally {
    connection.release();
  }
}
app.get("/stock/:id", withDb, id, async (c) => c.json(product.parse(c.get("db").find(c.req.valid("param").id))));

serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(process.env.PORT) });
