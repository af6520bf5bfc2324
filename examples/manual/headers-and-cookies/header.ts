import { App, header, t } from "typewell";

export const app = new App();

app.get("/status", { params: { xAppVersion: header(t.int()) } }, ({ xAppVersion }) => ({
  needsUpdate: xAppVersion < 3,
}));
