import Database from "libsql";
import { createTransport } from "nodemailer";
import { type Dependency, dependency, model, settings, t } from "typewell";

class Settings extends model({
  /** Your front end's page with the form for a new password. */
  resetPageUrl: t.httpUrl(),
  /** Such as smtps://user:password@mail.example.com */
  smtpUrl: t.secret(),
  mailFrom: t.email(),
  databaseFile: t.string(),
}) {}

export const config = dependency(() => settings(Settings), { scope: "app" });

export const mailer = dependency(
  { config },
  function* ({ config }) {
    const transport = createTransport(config.smtpUrl.reveal(), { from: config.mailFrom });
    yield transport;
    transport.close();
  },
  { scope: "app" },
);

export const database: Dependency<Database.Database> = dependency(
  { config },
  function* ({ config }) {
    const db = new Database(config.databaseFile);
    db.exec(`
      pragma busy_timeout = 5000;
      create table if not exists users (id integer primary key, name text, email text unique, password_hash text);
      create table if not exists resets (token_hash text primary key, user_id integer, expires_at integer);
    `);
    yield db;
    db.close();
  },
  { scope: "app" },
);
