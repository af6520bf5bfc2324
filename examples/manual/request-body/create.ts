import { App, model, t } from "typewell";

class Book extends model({
  title: t.string({ minLength: 1 }),
  year: t.int(),
  copies: t.int({ ge: 0 }).default(1),
}) {}

export const app = new App();

app.post("/books", { params: { book: Book } }, ({ book }) => book);
