import { Router, t } from "typewell";

export const books = new Router({ prefix: "/books", tags: ["books"] });

books.get("", () => [{ id: 1 }]);
books.get("/{id}", { params: { id: t.int() } }, ({ id }) => ({ id }));
