import { App, dependency, HttpError, model, t } from "typewell";

class NewBook extends model({ title: t.string({ minLength: 1 }) }) {}

export const exchangeRates = dependency(async () => {
  const response = await fetch("https://rates.example.com/latest");
  if (!response.ok) throw new HttpError(503, "No exchange rates");
  return (await response.json()) as { euro: number };
});

export const app = new App();

app.post("/books", { params: { book: NewBook }, status: 201 }, ({ book }) => ({ id: 1, title: book.title }));

app.get("/price", { params: { dollars: t.number(), rates: exchangeRates } }, ({ dollars, rates }) => ({
  euros: dollars * rates.euro,
}));
