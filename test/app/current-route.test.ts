import { Router } from "typewell";
import { expect, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

onEachTransport((start) => {
  test.each([
    ["/v1/items/7", { method: "GET", path: "/v1/items/{id}", name: "item" }],
    ["/caf%C3%A9/inner/files/a/b", { method: "GET", path: "/café/inner/files/{rest:path}", name: "" }],
    ["/v1/nothing", undefined],
    ["/caf%C3%A9/inner/nothing", undefined],
  ])("ctx.route has the whole template of %s once it has matched", async (path, route) => {
    const seen = [];
    const [app, mounted, inner] = [newApp({ rootPath: "/proxy" }), newApp(), newApp()];
    app.use(async (ctx, next) => {
      seen.push(ctx.route);
      const response = await next();
      seen.push(ctx.route);
      return response;
    });
    const router = new Router({ prefix: "/v1" });
    router.get("/items/{id}", { name: "item" }, (_, ctx) => ctx.route);
    app.include(router);
    inner.get("/files/{rest:path}", (_, ctx) => ctx.route);
    mounted.mount("/inner", inner);
    app.mount("/café", mounted);
    const response = await (await start(app))(path);
    expect(await response.json()).toEqual(route ?? { detail: "Not Found" });
    expect(seen).toEqual([undefined, route]);
  });
});
