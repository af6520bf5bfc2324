import { HttpError, Router } from "typewell";
import { expect, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

const marking = (name) => async (ctx, next) => {
  const response = await next();
  response.headers.append("x-layers", `${name}:${ctx.route?.name ?? "-"}`);
  return response;
};

onEachTransport((start) => {
  test.each([
    ["/admin/deep/one", 200, "inner:one, second:one, first:one, app:one"],
    ["/admin/missing", 404, "second:missing, first:missing, app:missing"],
    ["/open", 200, "app:open"],
    ["/admin/nothing", 404, "app:-"],
  ])("a router's middleware runs for its own routes alone, inside the app's: %s", async (path, status, layers) => {
    const [app, admin, deep] = [newApp(), new Router({ prefix: "/admin" }), new Router({ prefix: "/deep" })];
    app.use(marking("app"));
    admin.use(marking("first"));
    deep.use(marking("inner"));
    deep.get("/one", { name: "one" }, () => 1);
    admin.get("/missing", { name: "missing" }, () => new HttpError(404));
    admin.include(deep);
    app.include(admin);
    app.get("/open", { name: "open" }, () => 1);
    admin.use(marking("second"));
    const response = await (await start(app))(path);
    expect([response.status, response.headers.get("x-layers")]).toEqual([status, layers]);
  });

  test("one that throws keeps the handler from running", async () => {
    const [app, router, ran] = [newApp(), new Router(), []];
    router.use(() => Promise.reject(new HttpError(403)));
    router.get("/", () => ran.push(1));
    app.include(router);
    expect([(await (await start(app))("/")).status, ran]).toEqual([403, []]);
  });
});
