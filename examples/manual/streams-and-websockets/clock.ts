import { setTimeout as sleep } from "node:timers/promises";
import { App, t } from "typewell";

export const app = new App();

app.get("/clock", { response: t.datetime(), format: "sse" }, async function* (_, ctx) {
  while (true) {
    yield new Date();
    await sleep(1000, undefined, { signal: ctx.signal });
  }
});
