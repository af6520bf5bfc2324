import type Sqlite from "libsql";

/** To change the tables, add a migration at the end and update `Tables`. Never edit one that has already run. */
const MIGRATIONS = [
  `create table users (
    id integer primary key autoincrement,
    email text not null unique,
    passwordHash text not null
  ) strict;

  create table sessions (
    tokenHash text primary key,
    userId integer not null references users on delete cascade,
    expiresAt text not null
  ) strict;
  create index sessionsByExpiry on sessions (expiresAt);

  create table items (
    id integer primary key autoincrement,
    ownerId integer not null references users on delete cascade,
    title text not null,
    description text,
    createdAt text not null
  ) strict;
  create index itemsByOwner on items (ownerId);`,
];

/** Runs the migrations that the database lacks: all of them, or none. SQLite's `user_version` keeps the count. */
export function migrate(sqlite: Sqlite.Database): void {
  const run = sqlite.transaction(() => {
    const [{ user_version: done }] = sqlite.pragma("user_version") as [{ user_version: number }];
    for (const [index, migration] of MIGRATIONS.entries()) {
      if (index < done) continue;
      sqlite.exec(migration);
      sqlite.exec(`pragma user_version = ${index + 1}`);
    }
  });
  // With foreign keys on, a migration that rebuilds a table would delete the rows that refer to it.
  sqlite.exec("pragma foreign_keys = off");
  // This takes the write lock first, so processes that start together take turns.
  run.immediate();
  sqlite.exec("pragma foreign_keys = on");
}
