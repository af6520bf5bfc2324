import { fileURLToPath } from "node:url";
import { drizzle } from "drizzle-orm/node-postgres";
import { migrate } from "drizzle-orm/node-postgres/migrator";
import pg from "pg";
import { dependency, model, settings, t } from "typewell";

class Settings extends model({ databaseUrl: t.secret() }) {}

async function applyMigrations(pool: pg.Pool) {
  const client = await pool.connect();
  try {
    // Drizzle takes no lock, and several processes may start at once. Any number can name the lock.
    await client.query("select pg_advisory_lock(7001)");
    await migrate(drizzle(client), { migrationsFolder: fileURLToPath(new URL("migrations", import.meta.url)) });
  } finally {
    client.release(true); // Closes the connection, which frees the lock.
  }
}

const pool = dependency(
  async function* () {
    const connectionString = settings(Settings).databaseUrl.reveal();
    const pool = new pg.Pool({ connectionString, connectionTimeoutMillis: 10_000 });
    // Without these listeners, a broken connection ends the process. The pool replaces it by itself.
    pool.on("error", () => {});
    pool.on("connect", (client) => client.on("error", () => {}));
    try {
      await applyMigrations(pool);
      yield pool;
    } finally {
      await pool.end();
    }
  },
  { scope: "app" },
);

/** For routes that need no transaction. */
export const database = dependency({ pool }, ({ pool }) => drizzle(pool), { scope: "app" });

/** Commits before the response is sent, and rolls back if the request fails. */
export const transaction = dependency({ pool }, async function* ({ pool }, ctx) {
  await ctx.request.bytes(); // Read the body first, so that a slow client holds no connection.
  const client = await pool.connect();
  try {
    await client.query("begin");
    yield drizzle(client);
    // After a failed query, PostgreSQL turns a commit into a rollback, and reports no error.
    const { command } = await client.query("commit");
    if (command !== "COMMIT") throw new Error("Nothing was committed, because a query in the transaction failed");
  } catch (error) {
    await client.query("rollback").catch((err) => ctx.log.warn({ err }, "The rollback failed"));
    throw error;
  } finally {
    client.release();
  }
});

/** Whether a query failed because of this constraint. Drizzle keeps the driver's error as the `cause`. */
export const violates = (error: unknown, constraint: string) =>
  error instanceof Error && error.cause instanceof pg.DatabaseError && error.cause.constraint === constraint;
