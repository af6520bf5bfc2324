import { App, model, ServerSentEvent, t } from "typewell";

class Progress extends model({ percent: t.int() }) {}

export const app = new App();

app.get("/progress", { response: Progress, format: "sse" }, async function* () {
  yield { percent: 50 };
  yield new ServerSentEvent({ event: "done", data: { percent: 100 } });
});
