import { App, model, t } from "typewell";

class Loan extends model({ book: t.string(), due: t.date() }) {}

export const app = new App({
  operationId: ({ tags, name }) => `${tags[0]}_${name}`,
  swaggerUi: { docExpansion: "none" },
  openapi: {
    webhooks: {
      overdue: { post: { requestBody: { content: { "application/json": { schema: Loan } } } } },
    },
  },
});

app.get("/loans", { name: "list", tags: ["loans"], response: t.array(Loan) }, () => []);
