import cors from "@fastify/cors";
import Fastify from "fastify";
import { API_KEY, ORIGIN, pool, products, totalOf } from "../support/data.mjs";
import { boolean, integer, object, order, product, receipt, string } from "../support/schemas-json.mjs";

const app = Fastify({ logger: Boolean(process.env.ACCESS_LOG) });

if (process.env.TRACED) {
  await import("../support/tracing.mjs");
  const { FastifyOtelInstrumentation } = await import("@fastify/otel");
  await app.register(new FastifyOtelInstrumentation().plugin());
}

if (process.env.LAYERED) {
  await app.register(cors, { origin: [ORIGIN] });
  app.decorateRequest("started", 0);
  app.addHook("onRequest", (request, _reply, done) => {
    request.started = performance.now();
    done();
  });
  app.addHook("onSend", (request, reply, payload, done) => {
    reply.header("x-response-time", (performance.now() - request.started).toFixed(3));
    done(null, payload);
  });
}

app.get("/", { schema: { response: { 200: object({ message: string }) } } }, () => ({ message: "Hello" }));

app.get(
  "/items/:id",
  {
    schema: {
      params: object({ id: { ...integer, minimum: 1 } }),
      querystring: object(
        {
          q: { ...string, maxLength: 50 },
          limit: { ...integer, minimum: 1, maximum: 100, default: 20 },
          short: { ...boolean, default: false },
        },
        ["q"],
      ),
      response: { 200: object({ id: integer, q: string, limit: integer, short: boolean }) },
    },
  },
  ({ params: { id }, query: { q, limit, short } }) => ({ id, q, limit, short }),
);

app.post("/orders", { schema: { body: order, response: { 200: receipt } } }, ({ body }) => ({
  ...body,
  total: totalOf(body),
}));

app.get("/products", { schema: { response: { 200: { type: "array", items: product } } } }, () => products);

app.decorateRequest("db", null);
app.get(
  "/stock/:id",
  {
    schema: { params: object({ id: integer }), headers: object({ "x-api-key": string }), response: { 200: product } },
    async preHandler(request, reply) {
      if (request.headers["x-api-key"] !== API_KEY) return reply.code(401).send();
      request.db = await pool.connect();
    },
    onSend(request, _reply, payload, done) {
      request.db?.release();
      done(null, payload);
    },
  },
  async (request) => request.db.find(request.params.id),
);

await app.listen({ host: "127.0.0.1", port: Number(process.env.PORT) });
