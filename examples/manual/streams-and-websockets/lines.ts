import { App, model, t } from "typewell";

class Book extends model({ title: t.string() }) {}

const rows = [
  { title: "Emma", purchasePrice: 4 },
  { title: "Dracula", purchasePrice: 6 },
];

export const app = new App();

app.get("/books", { response: Book }, async function* () {
  for (const row of rows) yield row;
});
