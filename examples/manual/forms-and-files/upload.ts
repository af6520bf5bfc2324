import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { App, form, model, t } from "typewell";

class Caption extends model({ text: t.string(), year: t.int().optional() }) {}

export const folder = tmpdir();
export const app = new App();

app.post(
  "/photos",
  { params: { photo: t.file({ maxSize: 5_000_000, types: ["image/*"] }), caption: form(Caption) } },
  async ({ photo, caption }) => {
    // The client chose `photo.name`, so the file gets a name of ours.
    const id = randomUUID();
    await photo.saveTo(join(folder, id));
    return { id, name: photo.name, caption: caption.text };
  },
);
