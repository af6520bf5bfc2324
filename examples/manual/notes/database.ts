import { Kysely, Migrator, SqliteDialect } from "kysely";
import Sqlite from "libsql";
import { dependency } from "typewell";
import { config } from "./settings.js";
import { migrations, type Tables } from "./tables.js";

export const database = dependency(
  async function* () {
    // If another process is writing to the file, wait up to five seconds for it.
    const sqlite = new Sqlite(config.databasePath, { timeout: 5000 });
    const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: sqlite }) });
    const migrator = new Migrator({ db, provider: { getMigrations: async () => migrations } });
    try {
      sqlite.exec("begin immediate");
      const { error } = await migrator.migrateToLatest();
      if (error) throw error;
      sqlite.exec("commit");
      yield db;
    } finally {
      await db.destroy();
    }
  },
  { scope: "app" },
);
