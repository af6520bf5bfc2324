import { Migrator } from "kysely";
import { migrationsFor } from "./migrations/index.js";
import { openPostgres } from "./postgres.js";
import { openSqlite } from "./sqlite.js";
import type { Database } from "./tables.js";

/** Opens `sqlite:PATH` or `postgres://…`, and brings its tables up to date. Several processes may do so at once. */
export async function openDatabase(url: string): Promise<Database> {
  const database = url.startsWith("sqlite:") ? await openSqlite(url.slice("sqlite:".length)) : openPostgres(url);
  const provider = { getMigrations: async () => migrationsFor(database.engine) };
  const { error } = await new Migrator({ db: database.writer, provider }).migrateToLatest();
  if (!error) return database;
  await database.close();
  throw new Error(`The database of DATABASE_URL could not be opened and migrated: ${error}`, { cause: error });
}
