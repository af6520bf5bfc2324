import { setImmediate as nextTurn } from "node:timers/promises";
import type { TaskContext } from "typewell/tasks";
import { queue } from "../app.js";
import { saveCity } from "../database/cities.js";
import { saveDays } from "../database/days.js";
import type { Db } from "../database/tables.js";
import { database } from "../dependencies.js";
import { SyncReport } from "../models.js";
import { config, environment } from "../settings.js";
import { download } from "./download.js";
import { type FeedCity, readFeed } from "./feed.js";
import { reportProgress } from "./progress.js";

async function save(db: Db, feed: readonly FeedCity[], ctx: TaskContext) {
  const now = new Date().toISOString();
  const report = { cities: 0, days: 0, changed_cities: 0, changed_days: 0 };
  for (const { city, days } of feed) {
    reportProgress(ctx, 0.1 + (0.9 * report.cities) / feed.length, `Saving ${city.province}`);
    const { id, hasChanged } = await saveCity(db, city, now);
    report.changed_days += await saveDays(db, id, days, now);
    report.changed_cities += Number(hasChanged);
    report.days += days.length;
    report.cities++;
    // SQLite's calls are synchronous, so without this no request would be handled until the end.
    await nextTurn();
    ctx.signal.throwIfAborted();
  }
  return report;
}

/** Brings the feed's cities and days up to date. Running it again changes nothing, as a durable task requires. */
export const syncFeed = queue.task(
  "sync-feed",
  // No retries: the visitor who asked is waiting for the outcome, and can ask again.
  { params: { config, database }, result: SyncReport },
  async ({ config, database }, ctx) => {
    reportProgress(ctx, 0, "Reading the feed");
    const feed = readFeed(await download(config, ctx.signal));
    try {
      // It begins only now, so that a slow feed holds no lock.
      return await database.writer.transaction().execute((trx) => save(trx, feed, ctx));
    } catch (cause) {
      // Visitors see this message, and the log also has the cause.
      throw new Error("The data could not be saved. The server's log says why.", { cause });
    }
  },
);

/** Queues a sync, unless one is waiting or running, and gives its id. */
export const requestSync = () => syncFeed.enqueue(undefined, { key: "jhu" });

const { syncCron: cron, syncTimeZone: timeZone } = environment;

// A task of its own, so that a tick joins an unfinished sync. It is declared without SYNC_CRON too: that is how a worker
// removes a schedule that is no longer wanted.
queue.task("sync-on-schedule", { schedule: cron ? { cron, timeZone } : undefined }, requestSync);
