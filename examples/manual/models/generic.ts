import { type AnyModel, App, model, t } from "typewell";

const pageOf = <T, In>(item: AnyModel<T, In>) =>
  model({ items: t.array(item), total: t.int() }, { name: `PageOf${item.name}` });

class Book extends model({ title: t.string() }) {}

export const app = new App();

app.get("/books", { response: pageOf(Book) }, () => ({ items: [{ title: "Emma" }], total: 1 }));
app.get("/loans", { response: pageOf(Book) }, () => ({ items: [], total: 0 }));

console.log(Object.keys(app.openapi().components?.schemas ?? {}));
