import { App } from "typewell";

export const app = new App({ title: "Library" });

app.get("/", () => ({ message: "Hello, world" }));
