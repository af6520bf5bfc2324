import { App, dependency, t } from "typewell";
import { instrument } from "typewell/telemetry";

const user = dependency(function currentUser() {
  return "ada";
});

export const app = new App();

instrument(app, { ignore: ["/health"] });

app.get("/items/{id}", { params: { id: t.int(), user } }, function readItem({ id, user }) {
  return { id, owner: user };
});
