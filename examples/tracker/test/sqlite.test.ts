import { join } from "node:path";
import Sqlite from "libsql";
import { describe, expect, test } from "vitest";
import { testRoutes } from "./routes.js";
import { newCity, newSqlite, openTracker, tempFolder } from "./setup.js";
import { testSync } from "./sync.js";

describe("routes", () => testRoutes(newSqlite));
describe("sync", () => testSync(newSqlite));

test("a database may be in memory", async () => {
  const { post, cities } = openTracker({ databaseUrl: "sqlite::memory:" });
  await post("/create_city", newCity("A"));
  expect(await cities()).toHaveLength(1);
});

// What the first migration left behind. Every later release must open it, so never edit it.
const FIRST_RELEASE = `
  create table kysely_migration (name varchar(255) not null primary key, timestamp varchar(255) not null);
  create table kysely_migration_lock (id varchar(255) not null primary key, is_locked integer default 0 not null);
  create table city (id integer primary key, created_at text not null, updated_at text not null,
    province text not null unique, country text not null, country_code text not null, country_population bigint not null);
  create table data (id integer primary key, created_at text not null, updated_at text not null,
    city_id bigint not null references city (id) on delete cascade, date text not null, confirmed integer not null,
    deaths integer not null, recovered integer not null, constraint data_city_date unique (city_id, date));
  create index data_date on data (date);
  insert into kysely_migration values ('0001-cities-and-data', '2026-01-01T00:00:00.000Z');
  insert into kysely_migration_lock values ('migration_lock', 0);
  insert into city values (7, '2026-01-01T00:00:00.000Z', '2026-01-01T00:00:00.000Z', 'Old', 'Exampleland', 'XX', 9);
  insert into data values (1, '2026-01-01T00:00:00.000Z', '2026-01-01T00:00:00.000Z', 7, '2020-03-01', 3, 2, 1);`;

function fileWith(statements: string): string {
  const path = join(tempFolder(), "old.sqlite");
  const file = new Sqlite(path);
  file.exec(statements);
  file.close();
  return `sqlite:${path}`;
}

test("a database of the first release is opened, read and written", async () => {
  const { days, sync } = openTracker({ databaseUrl: fileWith(FIRST_RELEASE) });
  expect((await sync()).status).toBe("succeeded");
  expect(await days("city=Old")).toMatchObject([
    { city_id: 7, date: "2020-03-01", confirmed: 3, deaths: 2, recovered: 1 },
  ]);
});

test("a database of a later release stops the start", async () => {
  const later = "insert into kysely_migration values ('9999-later', '2030-01-01T00:00:00.000Z')";
  const { get } = openTracker({ databaseUrl: fileWith(FIRST_RELEASE + later) });
  await expect(get("/get_cities")).rejects.toThrow(/could not be opened and migrated.*9999-later/);
});
