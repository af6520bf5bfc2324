import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { type Generated, Kysely, SqliteDialect } from "kysely";
import Sqlite from "libsql";
import { dependency } from "typewell";
import { migrate } from "./migrations.js";
import { config } from "./settings.js";

/** The tables as the last migration leaves them. Times are ISO 8601 text in UTC. */
interface Tables {
  users: { id: Generated<number>; email: string; passwordHash: string };
  sessions: { tokenHash: string; userId: number; expiresAt: string };
  items: { id: Generated<number>; ownerId: number; title: string; description: string | null; createdAt: string };
}

export type Database = Kysely<Tables>;

/** A dependency that opens and migrates a database when the app starts, and closes it when the app stops. */
export function databaseAt(path: string) {
  return dependency(
    function* () {
      mkdirSync(dirname(path), { recursive: true });
      const sqlite = new Sqlite(path);
      try {
        sqlite.exec("pragma busy_timeout = 5000");
        migrate(sqlite);
        yield new Kysely<Tables>({ dialect: new SqliteDialect({ database: sqlite }) });
      } finally {
        sqlite.close();
      }
    },
    { scope: "app" },
  );
}

export const db = databaseAt(config.databasePath);
