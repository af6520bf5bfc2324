import { expect, onTestFinished, test, vi } from "vitest";
import { orThrow } from "../../examples/manual/notes/api.js";
import { app } from "../../examples/manual/notes/main.js";
import * as scheduled from "../../examples/manual/notes/scheduled.js";

async function browserClient() {
  vi.stubGlobal("fetch", app.fetch);
  onTestFinished(async () => {
    vi.unstubAllGlobals();
    await app.close();
  });
  return import("../../examples/manual/notes/web.js");
}

test("each user of the guide's app gets only their own notes", async () => {
  const { api, signIn } = await browserClient();
  for (const username of ["ada", "grace"]) {
    orThrow(await api.post("/users", { body: { username, password: "open sesame" } }));
    await signIn(username, "open sesame");
    await api.post("/notes", { body: { text: `By ${username}` } });
    expect(orThrow(await api.get("/notes"))).toMatchObject([{ text: `By ${username}` }]);
  }
});

test("a username that is taken, a wrong password and an unknown user are rejected", async () => {
  const { api, signIn } = await browserClient();
  const body = { username: "ada", password: "open sesame" };
  await api.post("/users", { body });
  expect(await api.post("/users", { body })).toMatchObject({ status: 409, error: { code: "username_taken" } });
  await expect(signIn("ada", "close sesame")).rejects.toMatchObject({ status: 401 });
  await expect(signIn("nobody", "open sesame")).rejects.toMatchObject({ status: 401 });
});

test("the scheduled task reads the database", async () => {
  onTestFinished(() => scheduled.app.close());
  const id = await scheduled.countNotes.enqueue();
  await expect.poll(() => scheduled.countNotes.status(id)).toMatchObject({ status: "succeeded", result: 0 });
});
