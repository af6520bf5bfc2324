import { App, dependency, HttpError, header, model, serve, t } from "../../dist/index.js";
import { cors } from "../../dist/middleware/index.js";
import { API_KEY, ORIGIN, pool, products, totalOf } from "../support/data.mjs";
import { schemasOf } from "../support/schemas-typewell.mjs";

const { Order, Product, Receipt } = schemasOf({ model, t });
const app = new App();

if (process.env.TRACED) {
  await import("../support/tracing.mjs");
  (await import("../../dist/telemetry/index.js")).instrument(app);
}

if (process.env.LAYERED) {
  app.use(cors({ origins: [ORIGIN] }));
  app.use(async (_, next) => {
    const started = performance.now();
    const response = await next();
    response.headers.set("x-response-time", (performance.now() - started).toFixed(3));
    return response;
  });
}

app.get("/", { response: t.object({ message: t.string() }) }, () => ({ message: "Hello" }));

app.get(
  "/items/{id}",
  {
    params: {
      id: t.int({ ge: 1 }),
      q: t.string({ maxLength: 50 }),
      limit: t.int({ ge: 1, le: 100 }).default(20),
      short: t.boolean().default(false),
    },
    response: t.object({ id: t.int(), q: t.string(), limit: t.int(), short: t.boolean() }),
  },
  ({ id, q, limit, short }) => ({ id, q, limit, short }),
);

app.post("/orders", { params: { order: Order }, response: Receipt }, ({ order }) => ({
  ...order,
  total: totalOf(order),
}));

app.get("/products", { response: t.array(Product) }, () => products);

const checkKey = dependency({ xApiKey: header(t.string()) }, ({ xApiKey }) => {
  if (xApiKey !== API_KEY) throw new HttpError(401);
});
const db = dependency(async function* () {
  const connection = await pool.connect();
  try {
    yield connection;
  } finally {
    connection.release();
  }
});

app.get(
  "/stock/{id}",
  { dependencies: [checkKey], params: { id: t.int(), db }, response: Product },
  async ({ id, db }) => db.find(id),
);

const { PORT, ACCESS_LOG, HTTP } = process.env;
if (globalThis.Bun) globalThis.Bun.serve({ hostname: "127.0.0.1", port: Number(PORT), fetch: app.fetch });
else await serve(app, { port: Number(PORT), accessLog: Boolean(ACCESS_LOG), http: HTTP });
