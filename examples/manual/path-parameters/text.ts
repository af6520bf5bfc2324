import { App } from "typewell";

export const app = new App();

app.get("/books/{id}", ({ id }) => ({ id }));
