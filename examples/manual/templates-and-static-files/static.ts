import { App } from "typewell";
import { staticFiles } from "typewell/middleware";

export const app = new App();

app.mount("/static", staticFiles(new URL("public", import.meta.url)));
