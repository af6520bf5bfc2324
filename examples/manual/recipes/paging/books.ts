import Database from "libsql";
import { type Dependency, dependency, model, t } from "typewell";

export class Book extends model({ id: t.int(), title: t.string(), year: t.int() }) {}

export const database: Dependency<Database.Database> = dependency(
  function* () {
    const db = new Database(":memory:");
    db.exec(`
      create table books (id integer primary key, title text not null, year integer not null);
      create index books_by_year on books (year, id);
      insert into books (title, year) values ('Persuasion', 1817), ('Emma', 1815), ('Rob Roy', 1817);
    `);
    yield db;
    db.close();
  },
  { scope: "app" },
);
