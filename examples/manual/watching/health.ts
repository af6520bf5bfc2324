import Database from "libsql";
import { App, dependency, HttpError } from "typewell";

export const database = dependency(
  function* (): Generator<Database.Database> {
    const connection = new Database(":memory:");
    yield connection;
    connection.close();
  },
  { scope: "app" },
);

export const app = new App();

app.get("/health", () => "ok");

app.get("/ready", { params: { database }, throws: [503] }, ({ database }, ctx) => {
  try {
    database.exec("select 1");
    return "ok";
  } catch (err) {
    ctx.log.warn({ err }, "The database does not respond");
    throw new HttpError(503, "The database does not respond");
  }
});
