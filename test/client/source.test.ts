import { gzipSync } from "node:zlib";
import { transformSync } from "esbuild";
import { App, model, query, Router, t } from "typewell";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";
import { AT, fullApp, HOSTILE, hostileApp, SHADOWING, smallApp } from "./apps.js";
import { clientOf, collect, moduleOf, sourceOf } from "./support.js";

test("a small app's client is under 3 kB, minified and gzipped", () => {
  const { code } = transformSync(sourceOf(smallApp()), { loader: "ts", format: "esm", minify: true });
  expect(gzipSync(code).length).toBeLessThan(3000);
});

test.each([/bigint/i, /FormData/, /WebSocket/, /getReader/, /deepObject/])(
  "only a client that needs %s has it",
  (helper) => {
    expect(sourceOf(fullApp())).toMatch(helper);
    expect(sourceOf(smallApp())).not.toMatch(helper);
  },
);

test("a client imports nothing, and exports three values", async () => {
  expect(sourceOf(fullApp())).not.toMatch(/^import\b|\b(import|require)\(/m);
  expect(Object.keys(await moduleOf(fullApp())).sort()).toEqual(["ApiError", "createClient", "orThrow"]);
});

test("models are named types, and descriptions are doc comments", () => {
  const app = smallApp();
  app.get("/old", { summary: "The old way", description: "One\nTwo", deprecated: true }, () => 1);
  const source = sourceOf(app);
  expect(source).toContain(`/** A thing for sale */
export interface Item {
  id: number;
  /** What it is called */
  name: string;
  /** @default [] */
  tags: string[];
  created_at: Date;
}`);
  expect(source).toContain("tags?: string[] | undefined;");
  expect(source).toContain(`  /**
   * The old way
   *
   * One
   * Two
   * @deprecated
   */
  "/old": {
    request: object;
    result: Success<200, unknown>;
  };`);
});

test.each(["client", "notes"])("the client in examples/manual/%s is up to date", async (folder) => {
  const { app } = await import(`../../examples/manual/${folder}/main.ts`);
  await expect(sourceOf(app)).toMatchFileSnapshot(`../../examples/manual/${folder}/api.ts`);
});

test("the order of the declarations does not change the file", () => {
  const routes = ["b", "a", "C"].flatMap((name) => {
    const Model = model({ at: t.datetime(), n: t.int().default(1) }, { name });
    return [
      (app) => app.get(`/${name}`, { response: Model, dump: { excludeUnset: name === "a" } }, () => {}),
      (app) => app.put(`/${name}`, { params: { body: Model }, response: Model }, () => {}),
    ];
  });
  const [forwards, backwards] = [routes, routes.toReversed()].map((list) => {
    const app = newApp();
    for (const declare of list) declare(app);
    return sourceOf(app);
  });
  expect(backwards).toBe(forwards);
});

test("what the OpenAPI document hides, the client does not have", () => {
  const app = newApp();
  const hidden = new Router({ includeInSchema: false });
  hidden.websocket("/internal-socket", () => {});
  app.websocket("/internal-too", { includeInSchema: false }, () => {});
  app.get("/", { params: { internalFlag: query(t.boolean().default(false), { includeInSchema: false }) } }, () => 1);
  app.include(hidden);
  app.get("/internal", { includeInSchema: false, response: model({}, { name: "Internal" }) }, () => ({}));
  const inner = new App();
  inner.get("/shown", () => 1);
  app.mount("/größe", inner);
  expect(sourceOf(app)).not.toMatch(/internal/i);
  expect(sourceOf(app)).toContain('"/größe/shown"');
});

test("hostile names and descriptions stay text", async () => {
  const api = await clientOf(hostileApp());
  for (const [index, text] of HOSTILE.entries()) {
    const { data } = await api.post(`/${index}`, { body: { [text]: AT }, query: { [text]: [1, 2] } });
    expect(Object.entries(data)).toEqual([
      [text, AT],
      ["choice", text],
    ]);
  }
  expect(globalThis.injected).toBeUndefined();
  expect(sourceOf(hostileApp())).not.toMatch(/[\0\r\u2028\u2029\u202e]/);
});

test("a model with the name of a global, a keyword or a helper shadows nothing", async () => {
  const api = await clientOf(hostileApp());
  for (const name of SHADOWING) {
    const { data } = await api.post(`/models/${name}`, { body: { file: new Blob(["a"]), value: { at: AT } } });
    expect(await collect(data)).toEqual([{ at: AT }]);
  }
});
