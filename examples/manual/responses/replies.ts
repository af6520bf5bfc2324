import { App, reply } from "typewell";

export const app = new App();

app.get("/old", () => reply.redirect("/new", { status: 301 }));

// This route sends its own source file.
app.get("/source", () => reply.file(new URL(import.meta.url), { filename: "replies.ts" }));
