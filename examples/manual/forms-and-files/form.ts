import { App, form, model, t } from "typewell";

class Survey extends model({
  name: t.string(),
  age: t.int().orNull(),
  subscribe: t.boolean().default(false),
  topics: t.array(t.string()).default([]),
}) {}

export const app = new App();

app.post("/survey", { params: { survey: form(Survey) } }, ({ survey }) => survey);
