import { App, model, t } from "typewell";

class BadInput extends model({ fields: t.record(t.string(), t.string()) }) {}

export const app = new App({
  validationErrors: {
    status: 400,
    schema: BadInput,
    format: (issues) => ({ fields: Object.fromEntries(issues.map(({ loc, msg }) => [loc.join("."), msg])) }),
  },
});

app.get("/search", { params: { q: t.string() } }, ({ q }) => q);
