import { App } from "typewell";
import { secureHeaders } from "typewell/middleware";
import { auth } from "./routers/auth.js";
import { items } from "./routers/items.js";

export const app = new App({ title: "My API", version: "0.1.0" });

app.use(secureHeaders());

app.include(auth);
app.include(items);
