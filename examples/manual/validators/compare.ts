import { App, Invalid, model, t } from "typewell";

class Loan extends model(
  { start: t.datetime(), end: t.datetime() },
  {
    after({ start, end }) {
      if (end <= start) throw new Invalid("a loan must end after it starts");
    },
  },
) {}

export const app = new App();

app.post("/loans", { params: { loan: Loan } }, ({ loan }) => loan);
