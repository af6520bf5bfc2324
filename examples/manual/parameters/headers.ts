import { App, cookie, header, t } from "typewell";

export const app = new App();

app.get(
  "/greeting",
  { params: { acceptLanguage: header(t.array(t.string()).default(["en"])), visits: cookie(t.int().default(0)) } },
  ({ acceptLanguage, visits }) => ({ language: acceptLanguage[0], visits }),
);
