import { App, dependency } from "typewell";
import { rateLimit } from "typewell/security";

/** Stands for the dependency that signs your users in. */
const currentUser = dependency(() => ({ id: 7 }));

const userId = dependency({ user: currentUser }, ({ user }) => user.id);
const perUser = rateLimit({ limit: 100, window: 3600, key: userId });

export const app = new App();

app.get("/reports", { dependencies: [perUser] }, () => []);
