import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import type { Database, Tables } from "./tables.js";

export function openPostgres(url: string): Database {
  const types = new pg.TypeOverrides();
  // By default a day becomes midnight in this machine's zone, which east of Greenwich is the day before in UTC.
  types.setTypeParser(pg.types.builtins.DATE, (text) => text);
  // By default these are strings. The models let only safe integers in.
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({ connectionString: url, types, connectionTimeoutMillis: 10_000 });
  // Without a listener, a broken connection ends the process. The pool replaces it, and a query on it fails by itself.
  pool.on("error", () => {});
  pool.on("connect", (client) => client.on("error", () => {}));
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  return { engine: "postgres", reader: db, writer: db, close: () => db.destroy() };
}
