import { App } from "typewell";

export const app = new App();

app.get("/hello", { format: "text" }, () => "Hello, world");
