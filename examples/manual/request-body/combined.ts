import { App, model, t } from "typewell";

class Book extends model({ title: t.string(), year: t.int() }) {}

export const app = new App();

app.put(
  "/books/{id}",
  { params: { id: t.int(), notify: t.boolean().default(false), book: Book } },
  ({ id, notify, book }) => ({ id, title: book.title, notify }),
);
