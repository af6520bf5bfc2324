import { App, t } from "typewell";

export const app = new App();

app.get("/books/{id}", { params: { id: t.int() } }, ({ id }) => ({ id, next: id + 1 }));
