import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { testRoutes } from "../../examples/tracker/test/routes.js";
import { newCity, openTracker } from "../../examples/tracker/test/setup.js";
import { testSync } from "../../examples/tracker/test/sync.js";
import { startPostgres } from "../support/services.js";

let postgres: Awaited<ReturnType<typeof startPostgres>>;
let admin: pg.Client;
let count = 0;

beforeAll(async () => {
  postgres = await startPostgres();
  admin = new pg.Client(postgres.url);
  await admin.connect();
});
afterAll(async () => {
  await admin?.end();
  await postgres?.stop();
});

async function newDatabase() {
  await admin.query(`create database tracker_${++count}`);
  return postgres.url.replace(/\w+$/, `tracker_${count}`);
}

describe("routes", () => testRoutes(newDatabase));
describe("sync", () => testSync(newDatabase));

test("the tracker outlives the loss of its connections", async () => {
  const { post, get } = openTracker({ databaseUrl: await newDatabase() });
  await post("/create_city", newCity("A"));
  const { rowCount } = await admin.query(
    `select pg_terminate_backend(pid, 10000) from pg_stat_activity where datname = 'tracker_${count}'`,
  );
  expect(rowCount).toBeGreaterThan(0);
  await expect.poll(async () => (await get("/get_city/A")).status, { timeout: 20_000 }).toBe(200);
});
