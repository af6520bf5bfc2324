import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type DatabaseConnection, Kysely, SqliteAdapter, SqliteDialect, SqliteDriver } from "kysely";
import Sqlite from "libsql";
import type { Database, Db, Tables } from "./tables.js";

/** The milliseconds to wait for another process's lock. */
const PATIENCE = 30_000;

/** SQLite's own wait for a lock would block the event loop, and with it every request. */
async function execWhenFree(file: Sqlite.Database, statement: string): Promise<void> {
  for (const deadline = Date.now() + PATIENCE; ; await sleep(10)) {
    file.exec("pragma busy_timeout = 0");
    try {
      file.exec(statement);
      return;
    } catch (error) {
      if (!`${(error as { code?: string }).code}`.startsWith("SQLITE_BUSY") || Date.now() > deadline) throw error;
    } finally {
      file.exec(`pragma busy_timeout = ${PATIENCE}`);
    }
  }
}

async function connect(path: string): Promise<Db> {
  const file = new Sqlite(path);
  // With a write-ahead log, readers see the last commit and never wait for a writer.
  await execWhenFree(file, "pragma journal_mode = wal");
  file.exec("pragma foreign_keys = on");

  class Driver extends SqliteDriver {
    // After a plain `begin`, a transaction that has read fails at once if another process has written since.
    override beginTransaction(_: DatabaseConnection): Promise<void> {
      return execWhenFree(file, "begin immediate");
    }
  }
  class Adapter extends SqliteAdapter {
    // SQLite has it. Migrations are then all or nothing, and a server and a worker that start together take turns.
    override get supportsTransactionalDdl(): boolean {
      return true;
    }
  }
  class Dialect extends SqliteDialect {
    override createDriver = () => new Driver({ database: file });
    override createAdapter = () => new Adapter();
  }
  return new Kysely<Tables>({ dialect: new Dialect({ database: file }) });
}

/** Kysely queues all use of a SQLite connection, so reads get their own and do not wait for a long transaction. */
export async function openSqlite(path: string): Promise<Database> {
  mkdirSync(dirname(path), { recursive: true });
  const writer = await connect(path);
  // A second connection to `:memory:` would be another database.
  const reader = path === ":memory:" ? writer : await connect(path);
  const close = async () => {
    for (const db of new Set([reader, writer])) await db.destroy();
  };
  return { engine: "sqlite", reader, writer, close };
}
