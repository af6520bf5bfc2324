import { form, model, Router, t } from "typewell";

export const forms = new Router({ prefix: "/forms", tags: ["forms"] });

forms.post(
  "/login",
  { params: { username: form(t.string()), password: form(t.string({ minLength: 3 })) } },
  ({ username }) => ({ username }),
);

// A field that was left empty counts as absent.
forms.post(
  "/survey",
  { params: { score: form(t.int().orNull()), note: form(t.string().default("none")) } },
  ({ score, note }) => ({ score, note }),
);

class Profile extends model({
  name: t.string(),
  age: t.int().orNull(),
  newsletter: t.boolean().default(false),
  topics: t.array(t.string()).default([]),
}) {}

forms.post("/profile", { params: { profile: form(Profile) } }, ({ profile }) => profile);

// Bytes are held in memory. A file goes to disk when it is large.
forms.post("/bytes", { params: { file: form(t.bytes()) } }, ({ file }) => ({ size: file.length }));

forms.post(
  "/uploads",
  { params: { files: t.array(t.file()), album: form(t.string().default("inbox")) } },
  async ({ files, album }) => ({
    album,
    files: await Promise.all(
      files.map(async (file) => ({ name: file.name, type: file.type, text: await file.text() })),
    ),
  }),
);
