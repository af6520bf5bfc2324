import { App, header, model, t } from "typewell";

class ClientInfo extends model({
  userAgent: t.string().optional(),
  acceptLanguage: t.array(t.string()).default(["en"]),
}) {}

export const app = new App();

app.get("/greeting", { params: { client: header(ClientInfo) } }, ({ client }) => ({
  language: client.acceptLanguage[0],
  program: client.userAgent,
}));
