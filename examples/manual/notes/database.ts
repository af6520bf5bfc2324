import { Kysely, Migrator, SqliteDialect } from "kysely";
import Sqlite from "libsql";
import { dependency } from "typewell";
import { config } from "./settings.js";
import { migrations, type Tables } from "./tables.js";

export const database = dependency(
  async function* () {
    const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: new Sqlite(config.databasePath) }) });
    try {
      const { error } = await new Migrator({
        db,
        provider: { getMigrations: async () => migrations },
      }).migrateToLatest();
      if (error) throw error;
      yield db;
    } finally {
      await db.destroy();
    }
  },
  { scope: "app" },
);
