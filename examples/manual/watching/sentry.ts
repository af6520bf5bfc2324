import * as Sentry from "@sentry/node";
import { App } from "typewell";

export const app = new App();

app.onFailure((error, { source, ctx, task }) => {
  Sentry.captureException(error, { tags: { source, route: ctx.route?.path, task: task?.name } });
});
app.onShutdown(() => Sentry.close(2000));

app.post("/orders/{id}", (_, ctx) => {
  ctx.background(() => Promise.reject(new Error("The mail server is down")));
});
