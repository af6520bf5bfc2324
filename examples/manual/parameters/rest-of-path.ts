import { App } from "typewell";

export const app = new App();

app.get("/files/{name:path}", ({ name }) => ({ name }));
