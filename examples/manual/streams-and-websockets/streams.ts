import { App, model, ServerSentEvent, t } from "typewell";

class Progress extends model({ percent: t.int() }) {}

export const app = new App();

app.get("/lines", { response: Progress }, async function* () {
  for (const percent of [50, 100]) yield { percent };
});

app.get("/events", { response: Progress, format: "sse" }, async function* () {
  yield { percent: 50 };
  yield new ServerSentEvent({ event: "done", id: 2, data: { percent: 100 } });
});
