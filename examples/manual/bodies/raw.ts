import { App, body, t } from "typewell";

export const app = new App();

app.post("/import", { params: { csv: body(t.string(), { mediaType: "text/csv" }) } }, ({ csv }) => ({
  rows: csv.split("\n").length,
}));
