import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { compress } from "typewell/middleware";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";

const original = readFileSync(new URL("../../node_modules/swagger-ui-dist/swagger-ui.css", import.meta.url));
const get = (headers, app = newApp(), name = "swagger-ui.css") =>
  app.fetch(new Request(`http://localhost/docs/assets/${name}`, { headers }));

test("a docs asset is sent as its makers wrote it, and can be revalidated", async () => {
  const response = await get({ "accept-encoding": "gzip" });
  expect(original.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
  expect((await get({ "if-none-match": response.headers.get("etag") })).status).toBe(304);
});

test("compress applies to a docs asset", async () => {
  const app = newApp();
  app.use(compress());
  const response = await get({ "accept-encoding": "gzip" }, app);
  expect(original.equals(gunzipSync(await response.arrayBuffer()))).toBe(true);
});

test.each([
  ["swagger-ui.css", "text/css"],
  ["oauth2-redirect.html", "text/html"],
  ["oauth2-redirect.js", "application/javascript"],
])("%s is sent as %s", async (name, type) => {
  expect((await get({}, newApp(), name)).headers.get("content-type")).toBe(`${type}; charset=utf-8`);
});
