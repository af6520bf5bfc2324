import { App, Router, t } from "typewell";

const books = new Router({ prefix: "/books" });

books.get("/{id}", { name: "book", params: { id: t.int() } }, ({ id }) => ({ id }));

books.post("", { status: 201 }, (_, ctx) => {
  ctx.response.headers.set("Location", ctx.urlFor("book", { id: 8 }));
  return { id: 8 };
});

export const app = new App();

app.include(books, { prefix: "/v1" });
