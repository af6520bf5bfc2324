import { App, model, t } from "typewell";
import { type Channel, channel } from "typewell/channels";
import { taskQueue } from "typewell/tasks";

class Order extends model({ at: t.datetime(), urgent: t.boolean().default(false) }) {}

const app = new App();
export const orders = channel(app, "orders", { message: Order, redisUrl: process.env.REDIS_URL });
channel(app, "counts", { message: t.int() }) satisfies Channel<number>;

await orders.publish({ at: new Date() }, { topic: 7 });
// @ts-expect-error a field is missing
await orders.publish({});
// @ts-expect-error a channel needs a schema
channel(app, "none", {});

app.get("/", { response: Order }, async function* (_, { signal }) {
  for await (const order of orders.subscribe({ topic: "a", signal })) yield order satisfies Order;
});

const queue = taskQueue(app);
queue.task("digest", { schedule: { cron: "0 7 * * *", timeZone: "Europe/Oslo" }, timeout: 60 }, () => {});
(await queue.unschedule("gone")) satisfies boolean;
