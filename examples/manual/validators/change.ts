import { App, model, t } from "typewell";

const tags = t
  .array(t.string())
  .before((raw) => (typeof raw === "string" ? raw.split(",") : raw))
  .after((list) => [...list].sort());

class Book extends model({ title: t.string(), tags }) {}

export const app = new App();

app.post("/books", { params: { book: Book } }, ({ book }) => book);
