import { App, t } from "typewell";

export const app = new App({ limits: { bodySize: 20, keepAliveTimeout: 620 } });

app.post("/notes", { params: { note: t.object({ text: t.string() }) } }, ({ note }) => note);
app.post(
  "/videos",
  { params: { video: t.file() }, limits: { multipartSize: 8 * 1024 ** 3 } },
  ({ video }) => video.size,
);
