import Database from "libsql";
import { App, dependency, t } from "typewell";

const sqlite = dependency(
  function* () {
    const db = new Database(":memory:");
    db.exec("create table note (text)");
    yield { db, lastTurn: Promise.resolve() };
    db.close();
  },
  { scope: "app" },
);

const transaction = dependency({ sqlite }, async function* ({ sqlite }) {
  const { db, lastTurn } = sqlite;
  let endTurn = () => {};
  sqlite.lastTurn = new Promise((resolve) => {
    endTurn = resolve;
  });
  await lastTurn;
  try {
    db.exec("begin");
    yield db;
    db.exec("commit");
  } finally {
    endTurn();
    if (db.inTransaction) db.exec("rollback");
  }
});

export const app = new App();

app.post("/notes", { params: { text: t.string(), db: transaction } }, ({ text, db }) => {
  return db.prepare("insert into note values (?)").run(text).lastInsertRowid;
});
