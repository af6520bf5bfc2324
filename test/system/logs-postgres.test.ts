import pg from "pg";
import pino from "pino";
import { App } from "typewell";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startPostgres } from "../support/services.js";

let postgres: Awaited<ReturnType<typeof startPostgres>>;
let pool: pg.Pool;

beforeAll(async () => {
  postgres = await startPostgres();
  pool = new pg.Pool({ connectionString: postgres.url });
  await pool.query("create table users (email text unique, age int not null); insert into users values ('hunter2', 1)");
});

afterAll(async () => {
  await pool?.end();
  await postgres?.stop();
});

test.each([
  [["a", "hunter2"], { code: "22P02", message: "invalid input syntax for type integer: [redacted]" }],
  [
    ["hunter2", 2],
    {
      table: "users",
      code: "23505",
      constraint: "users_email_key",
      detail: "Key (email)=([redacted]) already exists.",
    },
  ],
  [["hunter2", null], { code: "23502", column: "age", detail: "Failing row contains ([redacted])." }],
])("the log explains why PostgreSQL rejected %j, without the row", async (values, explanation) => {
  const lines = [];
  const app = new App({ log: pino({}, { write: (line) => lines.push(line) }) });
  app.get("/", () => pool.query("insert into users values ($1, $2)", values));
  await app.fetch(new Request("http://localhost"));
  expect(JSON.parse(lines[0]).err).toMatchObject(explanation);
  expect(lines[0]).not.toContain("hunter2");
});
