import { fileURLToPath } from "node:url";
import { dependency, model, settings, t } from "typewell";

const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));

const SAMPLE_FEED = beside("sync/sample-feed.json");

/** Each field is read from the environment: `databaseUrl` from `DATABASE_URL`. */
export class Settings extends model({
  databaseUrl: t
    .secret()
    .check((url) => /^(sqlite:.|postgres(ql)?:\/\/)/.test(url.reveal()), "it should be sqlite:PATH or postgres://…")
    .default(`sqlite:${beside("tracker.sqlite")}`),
  redisUrl: t.secret().orNull(),
  /** A file's path, or an http address. */
  feedUrl: t.string({ minLength: 1 }).default(SAMPLE_FEED),
  /** The seconds that the whole download may take. */
  feedTimeout: t.number({ gt: 0, le: 3600 }).default(10),
  feedMaxBytes: t.int({ gt: 0 }).default(20 * 1024 * 1024),
  /** A cron expression, for syncs that nobody has to ask for. An empty one counts as none. */
  syncCron: t.string({ trim: true }).default(""),
  syncTimeZone: t.string({ minLength: 1 }).default("UTC"),
  /** How many syncs one client may ask for in a minute. */
  syncLimit: t.int({ gt: 0 }).default(60),
}) {
  get usesSampleFeed(): boolean {
    return this.feedUrl === SAMPLE_FEED;
  }
}

export const environment = settings(Settings, { envFile: beside(".env") });

/** Routes and tasks get the settings through this, so that a test can replace them. */
export const config = dependency(() => environment, { scope: "app" });
