import { App, dependency, t } from "typewell";

const paging = dependency({ page: t.int({ ge: 1 }).default(1) }, ({ page }) => ({
  start: (page - 1) * 2,
  end: page * 2,
}));

const books = ["Emma", "Dracula", "Ulysses"];
const authors = ["Austen", "Stoker", "Joyce"];

export const app = new App();

app.get("/books", { params: { range: paging } }, ({ range }) => books.slice(range.start, range.end));
app.get("/authors", { params: { range: paging } }, ({ range }) => authors.slice(range.start, range.end));
