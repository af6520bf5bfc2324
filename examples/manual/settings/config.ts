import { model, settings, t } from "typewell";

class Database extends model({ host: t.string(), port: t.int().default(5432) }) {}
class Config extends model({
  apiKey: t.secret(),
  debug: t.boolean().default(false),
  origins: t.array(t.string()).default([]),
  database: Database,
}) {}

const config = settings(Config, {
  prefix: "SHOP_",
  envFile: new URL("shop.env", import.meta.url),
  nestedDelimiter: "__",
});
console.log(JSON.stringify(config));
