import { App, t } from "typewell";

export const app = new App();

app.post("/word-count", { params: { essay: t.file() } }, async ({ essay }) => {
  const text = await essay.text();
  return { name: essay.name, bytes: essay.size, words: text.split(/\s+/).length };
});
