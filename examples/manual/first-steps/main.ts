import { App, HttpError, model, t } from "typewell";

class NewBook extends model({ title: t.string({ minLength: 1 }), year: t.int().orNull() }) {}
class Book extends NewBook.extend({ id: t.int() }) {}

const books: Book[] = [];

export const app = new App({ title: "Library" });

app.post("/books", { params: { book: NewBook }, response: Book, status: 201 }, ({ book }) => {
  const stored = new Book({ ...book, id: books.length + 1 });
  books.push(stored);
  return stored;
});

app.get("/books/{id}", { params: { id: t.int() }, response: Book }, ({ id }) => {
  const book = books.find((each) => each.id === id);
  if (!book) throw new HttpError(404, "No such book");
  return book;
});
