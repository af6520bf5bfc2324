import { App, HttpError } from "typewell";

export const app = new App({ errors: "problem" });

app.post("/payments", () => {
  throw new HttpError(403, { detail: "The balance is too low", balance: 30 });
});
