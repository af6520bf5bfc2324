import { App, model, t } from "typewell";

class Author extends model({ name: t.string(), email: t.email().optional() }) {}

class Book extends model({
  title: t.string(),
  authors: t.array(Author, { minLength: 1 }),
  tags: t.array(t.string()).default([]),
  isbn: t.string().orNull(),
}) {}

export const app = new App();

app.post("/books", { params: { book: Book } }, ({ book }) => book);
