import { App, dependency, HttpError } from "typewell";

/** Stands for a pool of your database's driver. */
export const database = dependency(() => ({ query: async (_sql: string) => [] }), { scope: "app" });

export const app = new App();

app.get("/health", () => "ok");

app.get("/ready", { params: { database }, throws: [503] }, async ({ database }, ctx) => {
  try {
    await database.query("select 1");
    return "ok";
  } catch (err) {
    ctx.log.warn({ err }, "The database does not respond");
    throw new HttpError(503, "The database does not respond");
  }
});
