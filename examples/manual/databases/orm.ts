import Database from "libsql";
import { DataSource, EntitySchema } from "typeorm";
import { App, dependency, HttpError, model, t } from "typewell";

class Author {
  id!: number;
  name!: string;
  passwordHash!: string;
  books!: Book[];
}

class Book {
  id!: number;
  title!: string;
  author!: Author;
}

const id = { type: "integer", primary: true, generated: true } as const;
const entities = [
  new EntitySchema<Author>({
    name: "Author",
    target: Author,
    columns: { id, name: { type: "text" }, passwordHash: { type: "text" } },
    relations: { books: { type: "one-to-many", target: "Book", inverseSide: "author", cascade: true } },
  }),
  new EntitySchema<Book>({
    name: "Book",
    target: Book,
    columns: { id, title: { type: "text" } },
    relations: { author: { type: "many-to-one", target: "Author" } },
  }),
];

const database = dependency(
  async function* () {
    const source = new DataSource({
      type: "better-sqlite3",
      driver: Database,
      database: ":memory:",
      entities,
      synchronize: true,
    });
    await source.initialize();
    await source.manager.save(Author, { name: "Jane Austen", passwordHash: "never sent", books: [{ title: "Emma" }] });
    yield source.manager;
    await source.destroy();
  },
  { scope: "app" },
);

class BookOut extends model({ title: t.string() }) {}
class AuthorOut extends model({ id: t.int(), name: t.string(), books: t.array(BookOut) }) {}

export const app = new App();

app.get("/authors/{id}", { params: { id: t.int(), database }, response: AuthorOut }, async ({ id, database }) => {
  const author = await database.findOne(Author, { where: { id }, relations: { books: true } });
  if (!author) throw new HttpError(404);
  return author;
});
