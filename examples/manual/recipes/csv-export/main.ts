import Database from "libsql";
import { App, type Dependency, dependency, reply } from "typewell";
import { csvLine } from "./csv.js";

type Order = { id: number; customer: string; note: string | null; cents: number };

export const database: Dependency<Database.Database> = dependency(
  function* () {
    const db = new Database(":memory:");
    db.exec(`
      create table orders (id integer primary key, customer text not null, note text, cents integer not null);
      insert into orders values (1, 'Lovelace, Ada', 'The "big" box', 4500), (2, '=1+1', null, -300);
    `);
    yield db;
    db.close();
  },
  { scope: "app" },
);

async function* ordersAsCsv(db: Database.Database) {
  // The byte-order mark tells Excel that the file is UTF-8.
  yield `\uFEFF${csvLine(["id", "customer", "note", "cents"])}`;

  const select = db.prepare("select * from orders where id > ? order by id limit 1000");
  for (let lastId: number | undefined = 0; lastId !== undefined; ) {
    const orders = select.all(lastId) as Order[];
    yield orders.map(({ id, customer, note, cents }) => csvLine([id, customer, note, cents])).join("");
    lastId = orders.at(-1)?.id;
  }
}

export const app = new App();

app.get("/orders.csv", { params: { db: database }, mediaType: "text/csv" }, ({ db }) =>
  reply.stream(ordersAsCsv(db), { filename: "orders.csv" }),
);
