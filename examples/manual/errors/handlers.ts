import { App, HttpError } from "typewell";

// Imagine that a payment library has these two.
class CardDeclined extends Error {}
function charge() {
  throw new CardDeclined("The card has expired");
}

export const app = new App();

app.onError(CardDeclined, (error) => {
  throw new HttpError(402, error.message);
});

app.post("/payments", () => charge());
