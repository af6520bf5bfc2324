import { App, model, t } from "typewell";

class User extends model({ name: t.string(), joinedAt: t.datetime() }) {}

const row = { name: "Ada", joinedAt: new Date("2026-05-01T09:30:00Z"), passwordHash: "never sent" };

export const app = new App();

app.get("/me", { response: User }, () => row);
