import { App, dependency } from "typewell";

const connection = dependency(function* () {
  console.log("open");
  try {
    yield { query: (sql: string) => console.log(sql) };
  } finally {
    console.log("close");
  }
});

export const app = new App();

app.delete("/books", { params: { db: connection }, status: 204 }, ({ db }) => db.query("delete from books"));
