import { App, t } from "typewell";

export const app = new App();

app.get(
  "/authors/{id}/books",
  { params: { id: t.int(), sortBy: t.enum(["title", "year"], { alias: "sort-by" }).default("title") } },
  ({ id, sortBy }) => ({ id, sortBy }),
);
