import { App, t } from "typewell";

export const app = new App({ title: "Shop" });

app.post("/orders/{id}", { params: { id: t.int() } }, ({ id }, ctx) => {
  ctx.background(() => console.log(`Mailed a receipt for order ${id}`));
  return { id };
});

export default app;
