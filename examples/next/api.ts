import { App, model, t } from "typewell";

class Order extends model({ id: t.int() }) {}

export const app = new App({ title: "Shop", rootPath: "/api" });

app.post("/orders/{id}", { params: { id: t.int() }, response: Order }, ({ id }, ctx) => {
  ctx.response.setCookie("order", `${id}`);
  ctx.background(() => ctx.log.info({ id }, "Mailed a receipt"));
  return { id };
});
