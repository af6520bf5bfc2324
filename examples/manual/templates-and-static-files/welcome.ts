import { App } from "typewell";
import { templates } from "typewell/templates";

const views = templates(new URL("templates", import.meta.url));

export const app = new App();

app.get("/welcome/{name}", ({ name }, ctx) => views.render(ctx, "welcome.html", { name, loans: ["Emma", "Ulysses"] }));
