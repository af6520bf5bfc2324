import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { serveTracker } from "../../test/releases/tracker.ts";
import { startPostgres } from "../../test/support/services.ts";

const CITIES = [
  { province: "Hubei", country: "China", country_code: "CN", country_population: 1_392_730_000 },
  { province: "Zoë's 湖北 🦠", country: 'The "World"', country_code: "XX", country_population: 8_000_000_000 },
];
const DAYS = [
  { date: "2020-02-29", confirmed: 3, deaths: 2, recovered: 1 },
  { date: "2020-03-01", confirmed: 2 ** 31 - 1 },
];

/** Fills a database through the tracker's routes, and writes what the tracker then reads from it. */
async function fill(databaseUrl, responsesFile) {
  const tracker = await serveTracker(databaseUrl);
  try {
    for (const city of CITIES) {
      await tracker.request("/create_city", city);
      for (const day of DAYS) await tracker.request(`/create_data?city=${encodeURIComponent(city.province)}`, day);
    }
    const responses = { cities: await tracker.request("/get_cities"), days: await tracker.request("/get_data") };
    writeFileSync(responsesFile, JSON.stringify(responses));
  } finally {
    await tracker.stop();
  }
}

/** Writes the tracker's database into `folder`, as a SQLite file and as a PostgreSQL dump. */
export async function writeTrackerSamples(folder) {
  const path = join(folder, "tracker.sqlite");
  await fill(`sqlite:${path}`, join(folder, "tracker-sqlite.json"));
  // The write-ahead log goes into the file, which is all that is kept.
  const file = new Sqlite(path);
  file.exec("pragma wal_checkpoint(truncate)");
  file.close();

  const postgres = await startPostgres();
  try {
    await fill(postgres.url, join(folder, "tracker-postgres.json"));
    const dump = execFileSync("pg_dump", ["--inserts", "--no-owner", postgres.url], { encoding: "utf8" });
    // Comments and psql's own commands are left out, so that any client can load it.
    writeFileSync(join(folder, "tracker-postgres.sql"), dump.replace(/^(--.*|\\.*)?\n/gm, ""));
  } finally {
    await postgres.stop();
  }
}
