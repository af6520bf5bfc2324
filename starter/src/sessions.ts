import { createHash, randomBytes } from "node:crypto";
import { dependency } from "typewell";
import { oauth2Password } from "typewell/security";
import { type Database, db } from "./database.js";
import { BEARER_CHALLENGE, InvalidToken } from "./errors.js";
import { config } from "./settings.js";

const DAY_MS = 24 * 60 * 60 * 1000;

/** Only a token's hash is stored, so a copy of the database signs no one in. */
const hashOf = (token: string) => createHash("sha256").update(token).digest("hex");

/** Returns the new session's token. It is random, so the app needs no signing key. */
export async function startSession(db: Database, userId: number): Promise<string> {
  await db.deleteFrom("sessions").where("expiresAt", "<=", new Date().toISOString()).execute();
  const token = randomBytes(32).toString("base64url");
  const expiresAt = new Date(Date.now() + config.sessionDays * DAY_MS).toISOString();
  await db
    .insertInto("sessions")
    .values({ tokenHash: hashOf(token), userId, expiresAt })
    .execute();
  return token;
}

export async function endSession(db: Database, token: string): Promise<void> {
  await db.deleteFrom("sessions").where("tokenHash", "=", hashOf(token)).execute();
}

/** The token in the request's `Authorization: Bearer` header. */
export const token = oauth2Password({ tokenUrl: "auth/sign-in" });

/** The user who is signed in. A route that has this in its `params` responds with 401 to everyone else. */
export const currentUser = dependency(
  { token, db },
  async ({ token, db }) => {
    const user = await db
      .selectFrom("sessions")
      .innerJoin("users", "users.id", "sessions.userId")
      .select(["users.id", "users.email"])
      .where("tokenHash", "=", hashOf(token))
      .where("expiresAt", ">", new Date().toISOString())
      .executeTakeFirst();
    if (!user) throw new InvalidToken(BEARER_CHALLENGE);
    return user;
  },
  { throws: [InvalidToken] },
);
