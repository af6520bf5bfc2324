import { App, t } from "typewell";

export const app = new App();

app.put("/theme", { params: { name: t.string() } }, ({ name }, ctx) => {
  ctx.response.headers.set("Cache-Control", "no-store");
  ctx.response.setCookie("theme", name, { maxAge: 3600, httpOnly: true });
  return { name };
});
