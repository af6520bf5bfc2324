import { type Kysely, sql } from "kysely";
import type { Engine } from "../tables.js";

export async function createCitiesAndData(db: Kysely<unknown>, engine: Engine): Promise<void> {
  const isPostgres = engine === "postgres";
  // Sorted by code point, as in SQLite, whatever the server's locale.
  const text = isPostgres ? sql`text collate "C"` : "text";
  const instant = isPostgres ? "timestamptz" : "text";
  const table = (name: string) =>
    db.schema
      .createTable(name)
      .addColumn("id", isPostgres ? "bigserial" : "integer", (column) => column.primaryKey())
      .addColumn("created_at", instant, (column) => column.notNull())
      .addColumn("updated_at", instant, (column) => column.notNull());

  await table("city")
    .addColumn("province", text, (column) => column.notNull().unique())
    .addColumn("country", text, (column) => column.notNull())
    .addColumn("country_code", text, (column) => column.notNull())
    .addColumn("country_population", "bigint", (column) => column.notNull())
    .execute();

  await table("data")
    .addColumn("city_id", "bigint", (column) => column.notNull().references("city.id").onDelete("cascade"))
    .addColumn("date", isPostgres ? "date" : "text", (column) => column.notNull())
    .addColumn("confirmed", "integer", (column) => column.notNull())
    .addColumn("deaths", "integer", (column) => column.notNull())
    .addColumn("recovered", "integer", (column) => column.notNull())
    .addUniqueConstraint("data_city_date", ["city_id", "date"])
    .execute();

  await db.schema.createIndex("data_date").on("data").column("date").execute();
}
