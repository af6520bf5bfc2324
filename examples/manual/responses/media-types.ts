import { App } from "typewell";

export const app = new App();

app.get("/books.csv", { mediaType: "text/csv" }, function* () {
  yield "title,year\n";
  yield "Emma,1815\n";
});
