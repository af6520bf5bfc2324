import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { startPostgres } from "../support/services.js";
import { readJson, releases } from "./releases.js";
import { serveTracker } from "./tracker.js";

/** Each loads a copy of a release's sample, and gives its URL. */
const ENGINES = {
  async sqlite(stored) {
    const folder = mkdtempSync(join(tmpdir(), "typewell-release-"));
    onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
    cpSync(join(stored, "tracker.sqlite"), join(folder, "tracker.sqlite"));
    return `sqlite:${join(folder, "tracker.sqlite")}`;
  },
  async postgres(stored) {
    const postgres = await startPostgres();
    onTestFinished(() => postgres.stop());
    const client = new pg.Client(postgres.url);
    await client.connect();
    await client.query(readFileSync(join(stored, "tracker-postgres.sql"), "utf8")).finally(() => client.end());
    return postgres.url;
  },
};

describe.each(releases())("%s", (_, folder) => {
  test.each(Object.keys(ENGINES))("its tracker's %s database is read whole, and takes new rows", async (engine) => {
    const { request, stop } = await serveTracker(await ENGINES[engine](join(folder, "stored")));
    onTestFinished(() => stop());
    const { cities, days } = readJson(folder, `stored/tracker-${engine}.json`);
    expect(await request("/get_cities")).toMatchObject(cities);
    expect(await request("/get_data")).toMatchObject(days);

    await request("/create_city", { province: "New", country: "New", country_code: "NW", country_population: 1 });
    await request(`/create_data?city=${encodeURIComponent(cities[0].province)}`, { date: "2021-01-01" });
    expect(await request("/get_cities")).toHaveLength(cities.length + 1);
    expect(await request("/get_data")).toMatchObject([{ date: "2021-01-01", city_id: cities[0].id }, ...days]);
  });
});
