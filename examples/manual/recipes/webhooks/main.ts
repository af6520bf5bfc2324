import Database from "libsql";
import { App, type Dependency, dependency, model, settings, t } from "typewell";
import { verifiedId } from "./signature.js";

class Settings extends model({ databaseFile: t.string() }) {}

export const database: Dependency<Database.Database> = dependency(
  function* () {
    const db = new Database(settings(Settings).databaseFile);
    db.exec(`
      pragma busy_timeout = 5000;
      create table if not exists webhooks (id text primary key, received_at text default current_timestamp);
      create table if not exists payments (invoice text not null, cents integer not null);
    `);
    yield db;
    db.close();
  },
  { scope: "app" },
);

class InvoicePaid extends model({
  type: t.literal("invoice.paid"),
  data: t.object({ invoice: t.string(), cents: t.int({ gt: 0 }) }),
}) {}

// The check keeps a malformed "invoice.paid" from passing as an event that is ignored.
class OtherEvent extends model({ type: t.string().check((type) => type !== "invoice.paid", "it is a known type") }) {}

export const app = new App();

app.post(
  "/webhooks/billing",
  {
    params: { id: verifiedId, event: t.union([InvoicePaid, OtherEvent]), db: database },
    limits: { bodySize: 256 * 1024 },
    status: 204,
  },
  ({ id, event, db }) => {
    if (!(event instanceof InvoicePaid)) return;
    db.transaction(() => {
      const { changes } = db.prepare("insert into webhooks (id) values (?) on conflict do nothing").run(id);
      if (changes === 0) return; // A duplicate: the work has been done.
      db.prepare("insert into payments values (?, ?)").run(event.data.invoice, event.data.cents);
    })();
  },
);
