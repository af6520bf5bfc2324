import { App } from "typewell";
import { books } from "./books.js";

export const app = new App({ title: "Library", version: "2.0.0" });

app.include(books, { prefix: "/v2" });

const admin = new App({ title: "Admin" });
admin.get("/where", (_, { request }) => request.rootPath);
app.mount("/admin", admin);

app.onStartup(() => console.log("Ready"));
app.onShutdown(() => console.log("Done"));
