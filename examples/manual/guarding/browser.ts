import { App } from "typewell";
import { csrf, secureHeaders } from "typewell/middleware";

export const app = new App();

app.use(secureHeaders());
app.use(csrf({ trustedOrigins: ["https://admin.example.com"] }));

app.post("/transfers", () => "Sent");
