import { Router, t } from "typewell";

export const books = new Router({ prefix: "/books", tags: ["books"] });

books.get("", (_, { urlFor }) => [urlFor("book", { id: 1, format: "short" })]);
books.get("/{id}", { name: "book", params: { id: t.int() }, summary: "Read a book" }, ({ id }) => ({ id }));
