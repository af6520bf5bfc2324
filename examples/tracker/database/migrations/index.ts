import type { Migration } from "kysely";
import type { Engine } from "../tables.js";
import { createCitiesAndData } from "./0001-cities-and-data.js";

/** Databases record these names. Once a migration has run anywhere, do not rename or edit it: add the next. */
export function migrationsFor(engine: Engine): Record<string, Migration> {
  return {
    "0001-cities-and-data": { up: (db) => createCitiesAndData(db, engine) },
  };
}
