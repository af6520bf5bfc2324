import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { app } from "../../examples/tour/main.js";
import { sourceOf, urlOf } from "./support.js";
import { bundleWith, TOUR_CALLS, TRANSFERRED } from "./tour.js";

test("the tour's client calls every one of its routes, with no cast", async () => {
  const reached = new Set();
  app.use(async (ctx, next) => {
    const response = await next();
    reached.add(`${ctx.route.method} ${ctx.route.path}`);
    return response;
  });
  const { createClient, callRoutes, transfer } = await import(bundleWith(sourceOf(app)));
  const api = createClient({ baseUrl: await urlOf(app), WebSocket });
  const failed = (await callRoutes(api)).filter(({ ok }) => !ok);
  // These two fail on purpose.
  expect(failed.map(({ status, response }) => `${status} ${new URL(response.url).pathname}`)).toEqual([
    "500 /responses/broken",
    "409 /responses/stock/tea",
  ]);
  expect(await transfer(api, new File(["hé"], "a.txt", { type: "text/plain" }))).toEqual(TRANSFERRED);

  expect(reached).toEqual(new Set([...app.runtime.routes.map(({ label }) => label), "GET /sub/where"]));
  expect(TOUR_CALLS.replace(/\/\/.*|\/\*.*/g, "")).not.toMatch(/\b(as|any)\b/);
});
