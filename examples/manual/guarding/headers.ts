import { App } from "typewell";
import { secureHeaders } from "typewell/middleware";

export const app = new App();

app.use(secureHeaders());

app.get("/balance", () => 100);
