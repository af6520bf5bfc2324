import { reply } from "typewell";
import { staticFiles } from "typewell/middleware";
import { app } from "./app.js";
import { cities } from "./routers/cities.js";
import { data } from "./routers/data.js";
import { page } from "./routers/page.js";
import { sync } from "./routers/sync.js";

for (const router of [cities, data, sync, page]) app.include(router, { prefix: "/coronavirus" });

app.mount("/static", staticFiles(new URL("static", import.meta.url)), { name: "static" });

app.get("/", { includeInSchema: false }, (_, ctx) => reply.redirect(ctx.urlFor("page")));

export { app };
