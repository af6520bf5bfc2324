import { type AnyModel, App, model, query, t } from "typewell";
import { Book, database } from "./books.js";

class Paging extends model({
  limit: t.int({ ge: 1, le: 100 }).default(20),
  offset: t.int({ ge: 0, le: 10_000 }).default(0),
}) {}

const pageOf = <T, In>(item: AnyModel<T, In>) =>
  model({ items: t.array(item), total: t.int() }, { name: `${item.name}Page` });

const BookPage = pageOf(Book);

export const app = new App();

app.get("/books", { params: { paging: query(Paging), db: database }, response: BookPage }, ({ paging, db }) => {
  const select = db.prepare("select * from books order by year, id limit ? offset ?");
  const { total } = db.prepare("select count(*) as total from books").get() as { total: number };
  return { items: select.all(paging.limit, paging.offset) as Book[], total };
});
