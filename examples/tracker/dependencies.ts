import { dependency } from "typewell";
import { openDatabase } from "./database/open.js";
import { config } from "./settings.js";

/** Opened and migrated at start-up, and closed at shutdown. */
export const database = dependency(
  { config },
  async function* ({ config }) {
    const opened = await openDatabase(config.databaseUrl.reveal());
    try {
      yield opened;
    } finally {
      await opened.close();
    }
  },
  { scope: "app" },
);

/** For routes that only read. */
export const reader = dependency({ database }, ({ database }) => database.reader);

/** For routes that write. It commits before the response is sent, so a failed commit is never a 200. */
export const transaction = dependency({ database }, async function* ({ database }, ctx) {
  // Dependencies run before the body is read, so a slow client would hold the transaction open.
  await ctx.request.bytes();
  const trx = await database.writer.startTransaction().execute();
  try {
    yield trx;
    await trx.commit().execute();
  } catch (error) {
    // A lost connection fails the rollback too, which must not hide the cause.
    if (!trx.isRolledBack)
      await trx
        .rollback()
        .execute()
        .catch((err) => ctx.log.warn({ err }, "The rollback failed"));
    throw error;
  }
});
