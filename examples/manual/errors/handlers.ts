import { App, HttpError, reply } from "typewell";

class SoldOut extends Error {}

export const app = new App();

app.onError(SoldOut, (error) => reply.json({ message: error.message }, { status: 409 }));

app.post("/orders/{item}", ({ item }) => {
  if (item === "tea") throw new SoldOut("Tea is sold out");
  throw new HttpError(429, "Slow down", { headers: { "Retry-After": "60" } });
});
