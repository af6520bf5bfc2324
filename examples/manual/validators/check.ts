import { App, model, t } from "typewell";

class Member extends model({
  name: t.string().check((name) => name.includes(" "), "must be a full name"),
}) {}

export const app = new App();

app.post("/members", { params: { member: Member } }, ({ member }) => member);
