import { App, HttpError, reply } from "typewell";

export const app = new App();

app.onError(HttpError, (error) =>
  error.status === 404 ? reply.html("<h1>No such page</h1>", { status: 404 }) : undefined,
);
