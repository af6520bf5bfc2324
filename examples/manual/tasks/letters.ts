import { App, dependency, HttpError, model, t } from "typewell";
import { taskQueue } from "typewell/tasks";

export const app = new App();
const queue = taskQueue(app, { redisUrl: process.env.LETTERS_REDIS_URL });

class Letter extends model({ to: t.array(t.email()), text: t.string() }) {}
const mailer = dependency(() => ({ send: async (to: string, text: string) => console.log(to, text) }), {
  scope: "app",
});

const sendLetter = queue.task(
  "send-letter",
  { payload: Letter, params: { mailer }, result: t.int(), retries: 3 },
  async ({ payload, mailer }, ctx) => {
    for (const [done, address] of payload.to.entries()) {
      ctx.progress(done / payload.to.length, `Writing to ${address}`);
      await mailer.send(address, payload.text);
    }
    return payload.to.length;
  },
);

app.post("/letters", { params: { letter: Letter }, status: 202 }, async ({ letter }) => ({
  id: await sendLetter.enqueue(letter),
}));

app.get("/letters/{id}", async ({ id }) => {
  const state = await sendLetter.status(id);
  if (!state) throw new HttpError(404);
  return state;
});
