import { App, model, t } from "typewell";

class Author extends model({ name: t.string() }) {}
class Book extends model({ title: t.string(), author: Author }) {}

const rows = [{ title: "Emma", author: { name: "Jane Austen", email: "jane@example.com" } }];

export const app = new App();

app.get("/books", { response: t.array(Book) }, () => rows);
