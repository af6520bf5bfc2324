import { App, model, settings, t } from "typewell";

class Config extends model({
  siteName: t.string().default("Notes"),
  notesPerPage: t.int().default(20),
}) {}

const config = settings(Config);

export const app = new App();

app.get("/about", () => ({ name: config.siteName, notesPerPage: config.notesPerPage }));
