import { App } from "typewell";

export const app = new App();

app.get("/address", (_, { request }) => request.client ?? null);

export default app;
