import { reply, serve } from "typewell";
import { cors } from "typewell/middleware";
import { expect, onTestFinished, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { newApp } from "../support/transports.js";

const open = useBrowser();

async function urlOf(app) {
  const { url, close } = await serve(app, { port: 0, accessLog: false });
  onTestFinished(() => close());
  return url;
}

function site() {
  const app = newApp();
  app.get("/", () => reply.html("<title>Site</title>"));
  return app;
}

test.each([
  ["with credentials", (origin) => ({ origins: [origin], credentials: true }), "include"],
  ["for any origin", () => ({ origins: "*" }), "omit"],
])(
  "wildcards %s let a page use any method, send Authorization and read any header",
  async (_, optionsFor, credentials) => {
    const page = await open(await urlOf(site()));
    const api = newApp();
    api.use(cors({ ...optionsFor(new URL(page.url()).origin), methods: "*", headers: "*", exposeHeaders: "*" }));
    api.use(({ request }) =>
      reply.json([request.method, request.headers.get("authorization")], { headers: { "x-total": "7" } }),
    );
    const seen = await page.evaluate(
      async ([url, credentials]) => {
        const response = await fetch(url, { method: "REPORT", credentials, headers: { authorization: "Bearer a" } });
        return [...(await response.json()), response.headers.get("x-total")];
      },
      [await urlOf(api), credentials],
    );
    expect(seen).toEqual(["REPORT", "Bearer a", "7"]);
  },
);

test("the browser keeps, and then deletes, each cookie that needs Secure", async () => {
  const cookies = { a: { sameSite: "none" }, b: { partitioned: true }, "__Secure-c": {}, "__Host-d": { path: "/x" } };
  const app = site();
  app.get("/names", (_, { request }) => Object.keys(request.cookies));
  app.get("/{action}", ({ action }, { response }) => {
    for (const [name, options] of Object.entries(cookies)) {
      if (action === "set") response.setCookie(name, "1", options);
      else response.deleteCookie(name, options);
    }
  });
  const page = await open(await urlOf(app));
  const namesAfter = (path) =>
    page.evaluate((path) => fetch(path).then(async () => (await fetch("/names")).json()), path);
  expect((await namesAfter("/set")).sort()).toEqual(Object.keys(cookies).sort());
  expect(await namesAfter("/delete")).toEqual([]);
});
