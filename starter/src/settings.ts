import { model, settings, t } from "typewell";

/** Each field is read from the environment, or else from `.env`: `databasePath` from `DATABASE_PATH`. */
class Settings extends model({
  databasePath: t.string({ minLength: 1 }).default("data/app.sqlite"),
  /** How long a sign-in lasts. */
  sessionDays: t.int({ ge: 1, le: 365 }).default(7),
}) {}

export const config = settings(Settings, { envFile: ".env" });
