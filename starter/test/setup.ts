import { type TestClient, testClient } from "typewell/testing";
import { onTestFinished, vi } from "vitest";
import { databaseAt, db } from "../src/database.js";
import { app } from "../src/main.js";
import { Token } from "../src/routers/auth.js";

// Hashing a password is slow on purpose, and a busy machine can need more than the default 5 seconds.
vi.setConfig({ testTimeout: 30_000 });

/** The password of the accounts that tests create. */
export const password = crypto.randomUUID();

/** Runs the app on an empty database in memory, until the test ends. */
export function startApp(): TestClient {
  const undo = app.override(db, databaseAt(":memory:"));
  const client = testClient(app);
  onTestFinished(async () => {
    await client.close();
    undo();
  });
  return client;
}

/** Creates an account, and returns the headers that sign a request in to it. */
export async function signUpAndIn(client: TestClient, email: string) {
  await client.post("/auth/sign-up", { json: { email, password } });
  const response = await client.post("/auth/sign-in", { form: { username: email, password } });
  return { authorization: `Bearer ${Token.parse(await response.json()).access_token}` };
}
