import { sql } from "kysely";
import type { NewDay } from "../models.js";
import type { Db } from "./tables.js";

/** A day's counts, as a plain object or a model. */
export type Counts = Pick<NewDay, "date" | "confirmed" | "deaths" | "recovered">;

/** Both databases limit the parameters of a statement: SQLite to 32,766. */
const ROWS_A_STATEMENT = 1000;

/** The rows of one city, or with no name, of all. */
function daysOf(db: Db, city: string | undefined) {
  const all = db.selectFrom("data").innerJoin("city", "city.id", "data.city_id");
  return city ? all.where("city.province", "=", city) : all;
}

/** Newest first, and then by the city's name. No two rows tie, so pages neither skip nor repeat one. */
export function listDays(db: Db, { city, skip, limit }: { city?: string | undefined; skip: number; limit: number }) {
  return daysOf(db, city)
    .selectAll("data")
    .select("city.province")
    .orderBy("data.date", "desc")
    .orderBy("city.province")
    .limit(limit)
    .offset(skip)
    .execute();
}

export async function countDays(db: Db, city: string | undefined): Promise<number> {
  const { count } = await daysOf(db, city)
    .select(({ fn }) => fn.countAll<number>().as("count"))
    .executeTakeFirstOrThrow();
  return count;
}

/** The sums by day, oldest first. Counts are cumulative, so a city that lacks a day stays at its last count. */
export function totalsByDay(db: Db, city: string | undefined): Promise<Counts[]> {
  const counts = ["confirmed", "deaths", "recovered"] as const;
  const rise = (name: string) =>
    sql<number>`${sql.ref(name)} - lag(${sql.ref(name)}, 1, 0) over (partition by city_id order by date)`;
  const total = (name: string) => sql<number>`cast(sum(sum(${sql.ref(name)})) over (order by date) as bigint)`;
  const rises = daysOf(db, city).select(["date", ...counts.map((name) => rise(name).as(name))]);
  return db
    .selectFrom(rises.as("rises"))
    .select(["date", ...counts.map((name) => total(name).as(name))])
    .groupBy("date")
    .orderBy("date")
    .execute();
}

function upsert(db: Db, cityId: number, days: readonly Counts[], now: string) {
  return db
    .insertInto("data")
    .values(days.map((day) => ({ ...day, city_id: cityId, created_at: now, updated_at: now })))
    .onConflict((conflict) =>
      conflict.columns(["city_id", "date"]).doUpdateSet(({ ref }) => ({
        confirmed: ref("excluded.confirmed"),
        deaths: ref("excluded.deaths"),
        recovered: ref("excluded.recovered"),
        updated_at: ref("excluded.updated_at"),
      })),
    );
}

/** A city has one row a day, so a day that it has already gets the new counts. */
export const saveDay = (db: Db, cityId: number, day: Counts, now: string) =>
  upsert(db, cityId, [day], now).returningAll().executeTakeFirstOrThrow();

/** Writes the days that are new or differ, and gives their number. */
export async function saveDays(db: Db, cityId: number, days: readonly Counts[], now: string): Promise<number> {
  const spell = ({ date, confirmed, deaths, recovered }: Counts) => `${date} ${confirmed} ${deaths} ${recovered}`;
  const rows = await db
    .selectFrom("data")
    .select(["date", "confirmed", "deaths", "recovered"])
    .where("city_id", "=", cityId)
    .execute();
  const known = new Set(rows.map(spell));
  const changed = days.filter((day) => !known.has(spell(day)));
  for (let at = 0; at < changed.length; at += ROWS_A_STATEMENT)
    await upsert(db, cityId, changed.slice(at, at + ROWS_A_STATEMENT), now).execute();
  return changed.length;
}
