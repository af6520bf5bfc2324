import { App, dependency, HttpError, t } from "typewell";

const database = dependency(
  function* () {
    console.log("connect");
    yield { run: (sql: string) => console.log(sql) };
    console.log("disconnect");
  },
  { scope: "app" },
);

const transaction = dependency({ database }, function* ({ database }) {
  database.run("begin");
  try {
    yield database;
  } catch (error) {
    database.run("rollback");
    throw error;
  }
  database.run("commit");
});

export const app = new App();

app.post("/withdrawals", { params: { db: transaction, amount: t.int() } }, ({ db, amount }) => {
  db.run("update accounts");
  if (amount > 100) throw new HttpError(409, "The balance is too low");
});
