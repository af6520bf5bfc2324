import { body, dependency, header, model, query, t } from "typewell";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";
import { clientOf, sourceOf } from "./support.js";

const hidden = { includeInSchema: false };

test("a hidden parameter is not in the client, and the rest of its body is still sent", async () => {
  const app = newApp();
  const params = {
    internalLevel: query(t.int().default(0), hidden),
    xInternal: header(t.string().optional(), hidden),
    internalNote: body(t.string().optional(), hidden),
    count: body(t.int()),
  };
  app.post("/", { params }, ({ count }) => count);
  expect(sourceOf(app)).not.toMatch(/internal/i);
  expect((await (await clientOf(app)).post("/", { body: { count: 2 } })).data).toBe(2);
});

test("each method of a route can be called, and only the POST sends the body", async () => {
  const app = newApp();
  app.route(["GET", "POST"], "/", { params: { count: body(t.int().default(0)) } }, ({ count }) => count);
  const api = await clientOf(app);
  expect([(await api.get("/")).data, (await api.post("/", { body: 2 })).data]).toEqual([0, 2]);
});

test("a model in the openapi option describes a response as `response` would", async () => {
  class Visit extends model({ at: t.datetime() }) {}
  const app = newApp();
  const responses = { 200: { content: { "application/json": { schema: Visit } } } };
  app.get("/", { openapi: { responses } }, () => ({ at: new Date(0) }));
  expect((await (await clientOf(app)).get("/")).data).toEqual({ at: new Date(0) });
});

test("an app that is mounted with stripPrefix: false has its prefix once", async () => {
  const [app, inner] = [newApp(), newApp()];
  inner.get("/v2/now", { response: t.datetime() }, () => new Date(0));
  inner.get("/unreachable", () => 1);
  app.mount("/v2", inner, { stripPrefix: false });
  expect(sourceOf(app)).not.toMatch(/unreachable|v2\/v2/);
  expect((await (await clientOf(app)).get("/v2/now")).data).toEqual(new Date(0));
});

test("a mounted app's routes have the parameters and the errors of the mount's dependencies", async () => {
  const [app, inner] = [newApp(), newApp()];
  inner.get("/", () => "Welcome");
  const guard = dependency({ tenant: t.int() }, () => {}, { throws: [403] });
  app.mount("/v2", inner, { dependencies: [guard] });
  expect(sourceOf(app)).toContain("request: { query: { tenant: number } }");
  expect(sourceOf(app)).toContain("Failure<403, HTTPError>");
  expect((await (await clientOf(app)).get("/v2/", { query: { tenant: 1 } })).data).toBe("Welcome");
});
