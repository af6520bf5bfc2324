import { App } from "typewell";
import { staticFiles } from "typewell/middleware";

export const app = new App();

const cacheControl = (path: string) => (path.startsWith("assets/") ? "max-age=31536000, immutable" : "no-cache");
app.mount("/", staticFiles(new URL("public", import.meta.url), { fallback: "index.html", cacheControl }));
