import { sql } from "drizzle-orm";
import pg from "pg";
import { App } from "typewell";
import { testClient } from "typewell/testing";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { database, transaction } from "../../examples/manual/recipes/drizzle/database.js";
import { app } from "../../examples/manual/recipes/drizzle/main.js";
import { teams } from "../../examples/manual/recipes/drizzle/schema.js";
import { startPostgres } from "../support/services.js";

const client = testClient(app);
let postgres: Awaited<ReturnType<typeof startPostgres>>;
let admin: pg.Client;

beforeAll(async () => {
  postgres = await startPostgres();
  vi.stubEnv("DATABASE_URL", postgres.url);
  admin = new pg.Client(postgres.url);
  await admin.connect();
});

afterAll(async () => {
  await client.close();
  await admin?.end();
  await postgres?.stop();
});

const addTeam = (name, ownerEmail) => client.post("/teams", { json: { name, ownerEmail } });
const teamsNamed = async (name) => (await admin.query("select from teams where name = $1", [name])).rowCount;

test("apps that start at once apply each migration once", async () => {
  const apps = [1, 2, 3, 4].map(() => new App());
  onTestFinished(() => Promise.all(apps.map((each) => each.close())));
  await Promise.all(apps.map((each) => each.resolve({ database }, ({ database }) => database.select().from(teams))));
  expect((await admin.query("select from drizzle.__drizzle_migrations")).rowCount).toBe(1);
});

test("a row is committed, and is sent without the columns that the response lacks", async () => {
  const response = await addTeam("Looms", "ada@example.com");
  const team = await response.json();
  expect([response.status, team]).toEqual([201, { id: team.id, name: "Looms", createdAt: expect.any(String) }]);
  expect(Math.abs(Date.parse(team.createdAt) - Date.now())).toBeLessThan(600_000);
  expect(await (await client.get(`/teams/${team.id}`)).json()).toEqual(team);
});

test("of the requests that race for an address one wins, and the others get a 409 and leave no team", async () => {
  // More than the pool has connections, so one that is not released would show.
  const responses = await Promise.all(Array.from({ length: 25 }, () => addTeam("Racers", "grace@example.com")));
  expect(responses.map(({ status }) => status).sort()).toEqual([201, ...Array(24).fill(409)]);
  expect(await responses.find(({ status }) => status === 409).json()).toEqual({
    detail: "This email address is in use",
    code: "email_in_use",
  });
  expect(await teamsNamed("Racers")).toBe(1);
});

test("what a column cannot hold is a 422, and an unknown id a 404", async () => {
  expect((await addTeam("a\0b", "nul@example.com")).status).toBe(422);
  expect((await client.get(`/teams/${2 ** 31}`)).status).toBe(422);
  expect((await client.get(`/teams/${2 ** 31 - 1}`)).status).toBe(404);
});

test("a handler that swallows a failed query gets a 500, since nothing was committed", async () => {
  const careless = new App();
  onTestFinished(() => careless.close());
  careless.post("/", { params: { tx: transaction } }, async ({ tx }) => {
    await tx.insert(teams).values({ name: "Lost" });
    await tx.execute(sql`select 1 / 0`).catch(() => {});
  });
  expect((await testClient(careless).post("/")).status).toBe(500);
  expect(await teamsNamed("Lost")).toBe(0);
});

test("the app outlives the loss of its connections, and closes them at shutdown", async () => {
  const others = "from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()";
  await client.get("/teams/1");
  expect((await admin.query(`select pg_terminate_backend(pid, 10000) ${others}`)).rowCount).toBeGreaterThan(0);
  await expect.poll(async () => (await client.get("/teams/999")).status, { timeout: 20_000 }).toBe(404);
  await client.close();
  await expect.poll(async () => (await admin.query(`select ${others}`)).rowCount, { timeout: 5_000 }).toBe(0);
});
