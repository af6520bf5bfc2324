import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { compress } from "typewell/middleware";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";

const original = readFileSync(new URL("../../node_modules/swagger-ui-dist/swagger-ui.css", import.meta.url));
const get = (headers, app = newApp(), name = "swagger-ui.css") =>
  app.fetch(new Request(`http://localhost/docs/assets/${name}`, { headers }));

test.each([
  ["", null],
  ["br", null],
  ["gzip;q=0", null],
  ["br, gzip", "gzip"],
  ["*", "gzip"],
])("for Accept-Encoding: %j, a docs asset has the encoding %s, and can be revalidated", async (accepted, encoding) => {
  const response = await get({ "accept-encoding": accepted });
  const { headers } = response;
  expect([headers.get("content-encoding"), headers.get("vary")]).toEqual([encoding, "Accept-Encoding"]);
  const bytes = Buffer.from(await response.arrayBuffer());
  expect(original.equals(encoding ? gunzipSync(bytes) : bytes)).toBe(true);
  expect((await get({ "accept-encoding": accepted, "if-none-match": headers.get("etag") })).status).toBe(304);
});

test("compress does not encode a docs asset twice", async () => {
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
