import { expect, onTestFinished, test } from "vitest";
import { app, countNotes } from "./scheduled.js";

test("the notes are counted", async () => {
  onTestFinished(() => app.close());

  const id = await countNotes.enqueue();
  await app.idle();

  expect(await countNotes.status(id)).toMatchObject({ status: "succeeded", result: 0 });
});
