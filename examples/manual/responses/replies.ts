import { App, reply } from "typewell";

export const app = new App();

app.get("/robots.txt", { format: "text" }, () => "Disallow: /");
app.get("/old", () => reply.redirect("/new", { status: 301 }));
app.get("/source", () => reply.file(new URL(import.meta.url), { filename: "replies.ts" }));
