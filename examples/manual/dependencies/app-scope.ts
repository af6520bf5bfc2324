import { App, dependency } from "typewell";

const pool = dependency(
  function* () {
    console.log("connect");
    yield { query: (sql: string) => console.log(sql) };
    console.log("disconnect");
  },
  { scope: "app" },
);

export const app = new App();

app.delete("/books", { params: { db: pool }, status: 204 }, ({ db }) => db.query("delete from books"));
