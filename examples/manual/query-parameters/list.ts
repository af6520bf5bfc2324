import { App, t } from "typewell";

export const app = new App();

app.get("/books", { params: { year: t.array(t.int()).default([]) } }, ({ year }) => ({ years: year }));
