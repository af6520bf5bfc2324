import { App, model, t } from "typewell";
import { channel } from "typewell/channels";

class Order extends model({ item: t.string() }) {}

export const app = new App();
const orders = channel(app, "orders", { message: Order, redisUrl: process.env.SHOP_REDIS_URL });

app.post("/shops/{shop}/orders", { params: { order: Order }, status: 202 }, async ({ shop, order }) => {
  await orders.publish(order, { topic: shop });
});

app.get("/shops/{shop}/orders", { response: Order, format: "sse" }, async function* ({ shop }, ctx) {
  for await (const order of orders.subscribe({ topic: shop, signal: ctx.signal })) yield order;
});
