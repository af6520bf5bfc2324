import { App, model, t } from "typewell";

class NewBook extends model({ title: t.string(), isbn: t.string().orNull() }) {}
class Book extends NewBook.extend({ id: t.int() }) {}
class BookChanges extends NewBook.partial() {}

let book = new Book({ id: 1, title: "Emma", isbn: "9780141439587" });

export const app = new App();

app.patch("/books/1", { params: { changes: BookChanges } }, ({ changes }) => {
  book = new Book({ ...book, ...changes });
  return book;
});
