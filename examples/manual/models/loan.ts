import { model, t } from "typewell";

class Loan extends model({ title: t.string(), due: t.datetime() }) {
  isOverdue(now: Date) {
    return this.due < now;
  }
}

const loan = Loan.parse({ title: "Emma", due: "2026-03-14T12:00:00Z" });
console.log(loan.isOverdue(new Date("2026-04-01")));

const renewed = new Loan({ title: loan.title, due: new Date("2026-05-01") });
console.log(Loan.dumpJson(renewed));
