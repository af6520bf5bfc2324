import { App, HttpError, httpError, t } from "typewell";

class OutOfStock extends httpError("out_of_stock", {
  status: 409,
  message: "Not enough in stock",
  data: { left: t.int() },
}) {}

export const app = new App();

app.post("/orders/{item}", { params: { count: t.int() }, throws: [OutOfStock, 404] }, ({ item, count }) => {
  if (item !== "tea") throw new HttpError(404, "No such item");
  if (count > 2) throw new OutOfStock({ left: 2 });
  return { item, count };
});
