import { App } from "typewell";
import { staticFiles } from "typewell/middleware";
import { templates } from "typewell/templates";

const views = templates(new URL("templates", import.meta.url));

export const app = new App();

app.get("/hello/{name}", ({ name }, ctx) => views.render(ctx, "hello.html", { name }));
app.mount("/static", staticFiles(new URL("public", import.meta.url)), { name: "static" });
