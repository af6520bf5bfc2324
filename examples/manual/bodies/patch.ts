import { App, HttpError, model, t } from "typewell";

class Budget extends model({ min: t.int(), max: t.int() }) {}
class BudgetChanges extends Budget.partial() {}

let budget = new Budget({ min: 10, max: 50 });

export const app = new App();

app.patch("/budget", { params: { changes: BudgetChanges }, response: Budget }, ({ changes }) => {
  const updated = Budget.copy(budget, { update: changes });
  if (updated.min > updated.max) throw new HttpError(400, "min must not be above max");
  budget = updated;
  return budget;
});
