import { App, model, t } from "typewell";

class NewBook extends model({ title: t.string(), pages: t.int({ gt: 0 }) }) {}

export const app = new App();

app.post("/books", { params: { book: NewBook } }, ({ book }) => book);
