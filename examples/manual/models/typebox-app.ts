import Type from "typebox";
import { App, body, query } from "typewell";
import { standard } from "./typebox.js";

const Order = standard(Type.Object({ item: Type.String(), cents: Type.BigInt() }));

export const app = new App({ title: "Shop" });

app.post(
  "/orders",
  { params: { order: body(Order), count: query(standard(Type.Integer({ default: 1 }))) }, response: Order },
  ({ order, count }) => ({ ...order, cents: order.cents * BigInt(count), margin: 0.4 }),
);
