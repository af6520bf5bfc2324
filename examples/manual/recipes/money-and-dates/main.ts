import Database from "libsql";
import { App, dependency, model, t } from "typewell";
import { money } from "./money.js";

class NewExpense extends model({
  amount: money.check((cents) => cents > 0, "must be more than zero"),
  spentOn: t.date(),
  dueAt: t.datetime(),
  paid: t.boolean().default(false),
}) {}
class Expense extends NewExpense.extend({ id: t.int() }) {}
class Total extends model({ total: money }) {}

type Row = { id: number; amount: number; spentOn: string; dueAt: string; paid: number };

const db = dependency(
  function* () {
    const db = new Database(":memory:");
    db.exec(`create table expenses (
      id integer primary key, amount integer not null, spentOn text not null, dueAt text not null, paid integer not null
    ) strict`);
    yield db;
    db.close();
  },
  { scope: "app" },
);

export const app = new App();

app.post("/expenses", { params: { expense: NewExpense, db }, response: Expense, status: 201 }, ({ expense, db }) => {
  const insert = db.prepare("insert into expenses (amount, spentOn, dueAt, paid) values (?, ?, ?, ?) returning *");
  const row = insert.get(expense.amount, expense.spentOn, expense.dueAt.toISOString(), Number(expense.paid)) as Row;
  return { ...row, paid: row.paid === 1 };
});

app.get("/total", { params: { since: t.date(), db }, response: Total }, ({ since, db }) => {
  const select = db.prepare("select coalesce(sum(amount), 0) as total from expenses where spentOn >= ?");
  return select.get(since) as Total;
});
