import { App, status, t } from "typewell";

export const app = new App();

app.put("/theme", { params: { name: t.string() }, status: status.NO_CONTENT }, ({ name }, { response }) => {
  response.headers.set("Cache-Control", "no-store");
  response.setCookie("theme", name, { maxAge: 3600, httpOnly: true });
});
