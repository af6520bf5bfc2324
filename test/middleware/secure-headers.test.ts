import { reply } from "typewell";
import { secureHeaders } from "typewell/middleware";
import { expect, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

const JSON_HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "referrer-policy": "no-referrer",
  "strict-transport-security": "max-age=63072000; includeSubDomains",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
};
const PAGE = { "content-security-policy": "frame-ancestors 'none'", "referrer-policy": "same-origin" };

onEachTransport((start) => {
  test.each([
    ["/json", undefined, {}],
    ["/nothing", undefined, {}],
    ["/page", undefined, PAGE],
    ["/own", undefined, { "cache-control": "max-age=60" }],
    ["/tagged", undefined, { "cache-control": null }],
    [
      "/json",
      { "X-Frame-Options": null, "Cache-Control": "private" },
      { "x-frame-options": null, "cache-control": "private" },
    ],
  ])("%s gets its headers, with the changes %j", async (path, changes, differences) => {
    const app = newApp();
    app.use(secureHeaders(changes));
    app.get("/json", () => 1);
    app.get("/page", async () => reply.html("<p>"));
    app.get("/own", (_, { response }) => response.headers.set("Cache-Control", "max-age=60"));
    app.get("/tagged", () => reply.json(1, { headers: { etag: '"a"' } }));
    const { headers } = await (await start(app))(path);
    const sent = Object.fromEntries(Object.keys(JSON_HEADERS).map((name) => [name, headers.get(name)]));
    expect(sent).toEqual({ ...JSON_HEADERS, ...differences });
  });
});
