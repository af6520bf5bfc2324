import { App, HttpError, Router } from "typewell";

const admin = new Router({ prefix: "/admin" });

admin.use((ctx, next) => {
  if (!ctx.request.client?.host.startsWith("10.")) throw new HttpError(403);
  return next();
});
admin.get("/users", () => []);

export const app = new App();

app.include(admin);
app.get("/news", () => []);
