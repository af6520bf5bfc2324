import { App } from "typewell";
import { rateLimit } from "typewell/security";

const twiceAMinute = rateLimit({ limit: 2, window: 60 });

export const app = new App();

app.post("/login", { dependencies: [twiceAMinute] }, () => "Welcome");
