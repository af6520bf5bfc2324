import { App, dependency, header, t } from "typewell";
import { rateLimit } from "typewell/security";

const perAddress = rateLimit({ limit: 1, window: 60 });

const account = dependency({ xAccount: header(t.string()) }, ({ xAccount }) => xAccount);
const perAccount = rateLimit({ name: "reports", limit: 100, window: 3600, key: account });

export const app = new App();

app.post("/login", { dependencies: [perAddress] }, () => "Welcome");
app.get("/reports", { dependencies: [perAccount] }, () => []);
