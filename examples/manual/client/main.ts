import { App, HttpError, httpError, model, t } from "typewell";

export const app = new App();

class Item extends model({ id: t.int(), name: t.string(), addedAt: t.datetime() }) {}
class OutOfStock extends httpError("out_of_stock", { status: 409, data: { left: t.int() } }) {}

const tea = { id: 1, name: "Tea", addedAt: new Date("2026-03-14T09:00:00Z") };

app.get("/items/{id}", { params: { id: t.int() }, response: Item, throws: [404] }, ({ id }) => {
  if (id !== tea.id) throw new HttpError(404, "No such item");
  return tea;
});

app.post(
  "/orders",
  { params: { order: t.object({ count: t.int() }) }, status: 204, throws: [OutOfStock] },
  ({ order }) => {
    if (order.count > 2) throw new OutOfStock({ left: 2 });
  },
);

app.post("/photos", { params: { photo: t.file() }, response: t.int() }, ({ photo }) => photo.size);

app.get("/news", { response: Item, format: "sse" }, function* () {
  yield tea;
});

app.websocket("/echo", { receive: t.string(), send: t.string() }, async (_, socket) => {
  for await (const text of socket) await socket.send(text);
});
