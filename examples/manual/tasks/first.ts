import { App, HttpError, model, t } from "typewell";
import { taskQueue } from "typewell/tasks";

class Letter extends model({ to: t.email(), text: t.string() }) {}

export const app = new App();
const queue = taskQueue(app);

const sendLetter = queue.task("send-letter", { payload: Letter, retries: 3 }, async ({ payload }) => {
  console.log(`To ${payload.to}: ${payload.text}`); // Call your mail service here.
});

app.post("/letters", { params: { letter: Letter }, status: 202 }, async ({ letter }) => {
  return { id: await sendLetter.enqueue(letter) };
});

app.get("/letters/{id}", async ({ id }) => {
  const state = await sendLetter.status(id);
  if (!state) throw new HttpError(404);
  return { status: state.status };
});
