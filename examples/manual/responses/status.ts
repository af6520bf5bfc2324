import { App, status, t } from "typewell";

export const app = new App();

app.post("/tags", { params: { name: t.string() }, status: 201 }, ({ name }) => ({ name }));

app.delete("/tags/{name}", { status: status.NO_CONTENT }, () => {});
