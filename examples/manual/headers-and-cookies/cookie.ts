import { App, cookie, t } from "typewell";

export const app = new App();

app.get("/preferences", { params: { theme: cookie(t.enum(["light", "dark"]).default("light")) } }, ({ theme }) => ({
  theme,
}));
