import { App, form, t } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";

const app = new App();

app.post("/photos", { params: { photo: t.file(), caption: form(t.string()) } }, ({ photo, caption }) => ({
  name: photo.name,
  caption,
}));

test("a photo can be uploaded", async () => {
  const photo = new File(["…"], "loom.png", { type: "image/png" });

  const response = await testClient(app).post("/photos", { files: { photo }, form: { caption: "A loom" } });

  expect(await response.json()).toEqual({ name: "loom.png", caption: "A loom" });
});
