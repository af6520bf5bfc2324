import { App } from "typewell";
import { csrf } from "typewell/middleware";

export const app = new App();

app.use(csrf({ trustedOrigins: ["https://admin.example.com"] }));

app.post("/transfers", () => "Sent");
