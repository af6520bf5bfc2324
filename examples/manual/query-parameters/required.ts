import { App, t } from "typewell";

export const app = new App();

app.get("/search", { params: { q: t.string({ minLength: 2 }) } }, ({ q }) => ({ searchedFor: q }));
