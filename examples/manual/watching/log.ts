import { App, t } from "typewell";

export const app = new App();

app.post("/orders", { params: { item: t.string() }, status: 202 }, ({ item }, ctx) => {
  ctx.log.info({ item }, "Order placed");
});
