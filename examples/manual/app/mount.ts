import { App } from "typewell";

const admin = new App({ title: "Admin" });
admin.get("/where", (_, { request }) => ({ rootPath: request.rootPath, path: request.path }));

export const app = new App();

app.mount("/admin", admin);
