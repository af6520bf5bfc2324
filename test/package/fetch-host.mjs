// Serves the tour through `app.fetch` on Bun or Deno.
import { app } from "../../examples/tour/main.ts";

const address = { hostname: "127.0.0.1", port: Number(process.env.PORT) };
if (globalThis.Bun) globalThis.Bun.serve({ ...address, fetch: app.fetch });
else globalThis.Deno.serve(address, app.fetch);
console.log(`Serving at ${address.port}`);
