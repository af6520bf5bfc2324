import { model, settings, t } from "typewell";

class Config extends model({
  databasePath: t.string().default("notes.db"),
  secretKey: t.secret({ minLength: 32 }),
}) {}

export const config = settings(Config, { envFile: new URL(".env", import.meta.url) });
