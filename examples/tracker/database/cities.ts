import type { NewCity } from "../models.js";
import type { Db } from "./tables.js";

export const findCity = (db: Db, province: string) =>
  db.selectFrom("city").selectAll().where("province", "=", province).executeTakeFirst();

export const listCities = (db: Db, { skip, limit }: { skip: number; limit: number }) =>
  db.selectFrom("city").selectAll().orderBy("country_code").orderBy("province").limit(limit).offset(skip).execute();

export async function cityNames(db: Db): Promise<string[]> {
  const rows = await db.selectFrom("city").select("province").orderBy("province").execute();
  return rows.map(({ province }) => province);
}

/** Returns undefined if the city exists. The unique index decides, since two requests could both pass a look-up. */
export function addCity(db: Db, city: NewCity, now: string) {
  return db
    .insertInto("city")
    .values({ ...city, created_at: now, updated_at: now })
    .onConflict((conflict) => conflict.column("province").doNothing())
    .returningAll()
    .executeTakeFirst();
}

/** Adds the city or updates it. One that is up to date is left alone. */
export async function saveCity(db: Db, city: NewCity, now: string): Promise<{ id: number; hasChanged: boolean }> {
  const { province, country, country_code, country_population } = city;
  const known = await findCity(db, province);
  if (
    known?.country === country &&
    known.country_code === country_code &&
    known.country_population === country_population
  )
    return { id: known.id, hasChanged: false };
  const { id } = await db
    .insertInto("city")
    .values({ ...city, created_at: now, updated_at: now })
    .onConflict((conflict) => conflict.column("province").doUpdateSet({ ...city, updated_at: now }))
    .returning("id")
    .executeTakeFirstOrThrow();
  return { id, hasChanged: true };
}
