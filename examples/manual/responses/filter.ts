import { App, model, t } from "typewell";

class User extends model(
  { name: t.string(), joinedAt: t.datetime(), role: t.string().default("reader") },
  { aliases: "snake_case" },
) {}

const row = { name: "Ada", joinedAt: new Date(0), passwordHash: "never sent" };

export const app = new App();

app.get("/users", { response: t.array(User) }, () => [row]);
app.get("/me", { response: User, dump: { excludeUnset: true, exclude: ["joinedAt"] } }, () => row);
