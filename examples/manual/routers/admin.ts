import { App, dependency, HttpError, header, Router, t } from "typewell";

const adminOnly = dependency({ xUser: header(t.string()) }, ({ xUser }) => {
  if (xUser !== "ada") throw new HttpError(403);
});

const admin = new Router({ prefix: "/admin", dependencies: [adminOnly], throws: [403] });

admin.get("/users", () => ["ada", "bob"]);
admin.get("/reports", () => []);

export const app = new App();

app.include(admin);
