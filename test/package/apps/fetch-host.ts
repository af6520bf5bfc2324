// What test/package/hosts.test.ts runs on Bun and Deno.
import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { App } from "typewell";

const app = new App();
const caller = new AsyncLocalStorage();
app.use((ctx, next) => caller.run(ctx.request.headers.get("x-caller"), next));

app.get("/rows", async function* (_, ctx) {
  ctx.response.setCookie("seen", "1");
  ctx.background(() => ctx.log.info({ caller: caller.getStore(), host: ctx.request.client?.host }, "background"));
  yield caller.getStore();
  await sleep(10);
  yield caller.getStore();
});

const address = { hostname: "127.0.0.1", port: Number(process.env.PORT) };
if (globalThis.Bun) globalThis.Bun.serve({ ...address, fetch: app.fetch });
else globalThis.Deno.serve(address, app.fetch);
console.log("Serving");
