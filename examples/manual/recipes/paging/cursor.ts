import { type AnyModel, App, Invalid, model, query, t } from "typewell";
import { Book, database } from "./books.js";

/** The columns that the list is sorted by. */
const position = t.object({ year: t.int(), id: t.int() });

/** A position in the handler, and an opaque string for the client. */
const cursor = t.custom(t.string({ maxLength: 200 }), {
  encode: (value: { year: number; id: number }) => Buffer.from(position.dumpJson(value)).toString("base64url"),
  decode(text) {
    try {
      return position.parseJson(Buffer.from(text, "base64url").toString());
    } catch {
      throw new Invalid("Input should be the `next` of an earlier page", { type: "cursor_invalid" });
    }
  },
});

class Paging extends model({ limit: t.int({ ge: 1, le: 100 }).default(20), after: cursor.optional() }) {}

const pageOf = <T, In>(item: AnyModel<T, In>) =>
  model({ items: t.array(item), next: cursor.orNull() }, { name: `${item.name}CursorPage` });

const BookPage = pageOf(Book);

export const app = new App();

app.get("/books", { params: { paging: query(Paging), db: database }, response: BookPage }, ({ paging, db }) => {
  const { limit, after } = paging;
  const where = after ? "where (year, id) > (:year, :id)" : "";
  const select = db.prepare(`select * from books ${where} order by year, id limit :limit`);
  // One extra row tells whether there is another page.
  const rows = select.all({ ...after, limit: limit + 1 }) as Book[];
  return { items: rows.slice(0, limit), next: rows.length > limit ? rows[limit - 1] : null };
});
