import { App, Router } from "typewell";
import { templates } from "typewell/templates";
import { Buyer } from "./models.js";

export const pages = new Router({ prefix: "/app", tags: ["app"] });

export const views = templates(new URL("templates", import.meta.url));

pages.get("/hello/{name}", { format: "html" }, ({ name }, ctx) => views.render(ctx, "hello.html", { name }));

// A generator streams. Each item goes through `response`, so the card is never sent.
function* buyers() {
  for (const name of ["Ada", "Bob"]) yield { name, card: "private" };
}

pages.get("/lines", { response: Buyer }, buyers);
pages.get("/events", { response: Buyer, format: "sse" }, buyers);

// A mounted app has its own routes, middleware and docs: see /sub/docs.
export const subApp = new App({ title: "Sub-app" });

subApp.get("/where", (_, { request }) => ({ root_path: request.rootPath }));
