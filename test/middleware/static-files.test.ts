import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { serve } from "typewell";
import { staticFiles } from "typewell/middleware";
import { expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support/folder-with.js";
import { newApp, onEachTransport } from "../support/transports.js";

const FILES = {
  "secret.txt": "secret",
  "public-old/secret.txt": "secret",
  "public/.env": "secret",
  "public/.git/config": "secret",
  "public/site.css": "0123456789",
  "public/empty.txt": "",
  "public/你 好%41.txt": "hello",
  "public/index.html": "home",
  "public/404.html": "lost",
  "public/guide/index.html": "guide",
  "public/images/logo.svg": "<svg/>",
  "public/alias.css": { link: "site.css" },
  "public/out.txt": { link: "../secret.txt" },
  "public/sibling.txt": { link: "../public-old/secret.txt" },
  "public/env.txt": { link: ".env" },
  "public/up": { link: ".." },
  "public/loop": { link: "loop" },
  "public/leak/index.html": { link: "../../secret.txt" },
  current: { link: "public" },
};

function siteOf(options = {}, { at = "/static", folder = "public", rootPath = "" } = {}) {
  const root = folderWith(FILES);
  const app = newApp({ rootPath });
  app.mount(at, staticFiles(pathToFileURL(join(root, folder)), options));
  return Object.assign(app, { root });
}

const seen = async (pending) => {
  const response = await pending;
  return `${response.status} ${await response.text()}`;
};
const NOT_FOUND = '404 {"detail":"Not Found"}';

onEachTransport((start) => {
  test.each([
    [{}, "/site.css?v=2", "200 0123456789"],
    [{}, "/empty.txt", "200 "],
    [{}, `/${encodeURIComponent("你 好%41.txt")}`, "200 hello"],
    [{}, "/alias.css", "200 0123456789"],
    [{}, "/", "200 home"],
    [{}, "/guide/", "200 guide"],
    [{}, "/images/", NOT_FOUND],
    [{}, "/images", NOT_FOUND],
    [{}, "/site.css/", NOT_FOUND],
    [{}, "/site.css/more", NOT_FOUND],
    [{ index: false }, "/", NOT_FOUND],
    [{ index: "logo.svg" }, "/images/", "200 <svg/>"],
    [{ notFound: "404.html" }, "/absent", "404 lost"],
    [{ fallback: "index.html" }, "/users/7", "200 home"],
    [{ fallback: "index.html" }, "/site.css", "200 0123456789"],
    [{ fallback: "index.html" }, "/absent.js", NOT_FOUND],
    [{ fallback: "index.html" }, "/.git/config", NOT_FOUND],
  ])("with %j, %s is %s", async (options, path, expected) => {
    const send = await start(siteOf(options));
    expect(await seen(send(`/static${path}`))).toBe(expected);
  });

  test("a file is a 304 until it changes", async () => {
    const app = siteOf();
    const send = await start(app);
    const { headers } = await send("/static/site.css", { method: "HEAD" });
    expect(Object.fromEntries(headers)).toMatchObject({
      "content-type": "text/css; charset=utf-8",
      "content-length": "10",
      "cache-control": "no-cache",
    });
    const again = () => seen(send("/static/site.css", { headers: { "if-none-match": headers.get("etag") } }));
    expect(await again()).toBe("304 ");
    expect(
      await seen(send("/static/site.css", { headers: { "if-modified-since": headers.get("last-modified") } })),
    ).toBe("304 ");
    writeFileSync(join(app.root, "public/site.css"), "new");
    expect(await again()).toBe("200 new");
  });

  test.each([
    [{ range: "bytes=2-4" }, "206 234", "bytes 2-4/10"],
    [{ range: "bytes=-2" }, "206 89", "bytes 8-9/10"],
    [{ range: "bytes=2-4", "if-range": '"older"' }, "200 0123456789", null],
    [{ range: "bytes=10-" }, expect.stringMatching(/^416/), "bytes */10"],
  ])("%j is a range", async (headers, expected, range) => {
    const response = await (await start(siteOf()))("/static/site.css", { headers });
    expect([await seen(response), response.headers.get("content-range")]).toEqual([expected, range]);
  });

  test("a folder without its slash is redirected, under the root path and with its query", async () => {
    const response = await (await start(siteOf({}, { rootPath: "/api" })))("/static/guide?a=1");
    expect([response.status, response.headers.get("location")]).toEqual([307, "/api/static/guide/?a=1"]);
  });

  test("a browser gets the fallback for a page with a dot, and caches do not keep it", async () => {
    const cacheControl = (path) => `max-age=${path.length}`;
    const send = await start(siteOf({ fallback: "index.html", cacheControl }, { at: "/" }));
    const page = await send("/users/ada.lovelace", { headers: { accept: "text/html,*/*" } });
    expect([await page.text(), page.headers.get("cache-control"), page.headers.get("vary")]).toEqual([
      "home",
      "no-cache",
      "Accept",
    ]);
    expect((await send("/images/logo.svg", { method: "HEAD" })).headers.get("cache-control")).toBe("max-age=15");
  });

  test("other methods are a 405", async () => {
    const response = await (await start(siteOf()))("/static/site.css", { method: "DELETE" });
    expect([response.status, response.headers.get("allow")]).toEqual([405, "GET, HEAD"]);
  });
});

// Through node:http, as `fetch` would resolve the dots before sending.
test.each([
  "/../secret.txt",
  "/guide/../../secret.txt",
  "/%2e%2e/secret.txt",
  "/..%2fsecret.txt",
  "/guide%2f..%2f..%2fsecret.txt",
  "/%252e%252e/secret.txt",
  "/%c0%ae%c0%ae/secret.txt",
  "/..\\secret.txt",
  "/guide%5c..%5c..%5csecret.txt",
  "/../public-old/secret.txt",
  "/ROOT/secret.txt",
  "/site.css%00",
  "/out.txt",
  "/sibling.txt",
  "/up/secret.txt",
  "/leak/",
  "/loop",
  "/.env",
  "/%2eenv",
  "/.git/config",
  "/env.txt",
  "//guide",
  "/LONG",
])("%s is not served", async (given) => {
  const app = siteOf({}, { at: "/" });
  const { port, close } = await serve(app, { port: 0, accessLog: false });
  onTestFinished(() => close());
  const path = given.replace("ROOT", app.root).replace("LONG", "a".repeat(5000));
  const response = await new Promise((resolve) => get({ host: "127.0.0.1", port, path, agent: false }, resolve));
  expect(`${response.statusCode} ${await text(response)}`).toBe(NOT_FOUND);
});

const ask = (app, path) => seen(app.fetch(new Request(`http://localhost/static${path}`)));

test("the folder itself may be a link", async () => {
  expect(await ask(siteOf({}, { folder: "current" }), "/")).toBe("200 home");
});

test.skipIf(process.platform === "win32")("a named pipe is not read", async () => {
  const app = siteOf();
  execFileSync("mkfifo", [join(app.root, "public/pipe")]);
  expect(await ask(app, "/pipe")).toBe(NOT_FOUND);
});

test("a fallback that is missing is the server's fault", async () => {
  const app = siteOf({ fallback: "app.html" });
  expect(await ask(app, "/users")).toMatch(/^500/);
  expect(app.log.errors()).toEqual([expect.stringContaining("app.html is not in")]);
});

test.each([
  [{}, "absent", /absent does not exist/],
  [{}, "secret.txt", /is not a folder/],
  [{ fallback: "../secret.txt" }, "public", /Name a file in the folder/],
])("%j on %s is refused at once", (options, folder, message) => {
  expect(() => siteOf(options, { folder })).toThrow(message);
});

test("a volume that Kubernetes has mounted is served by its visible names only", async () => {
  const folder = folderWith({
    "..2026/a.txt": "text",
    "..data": { link: "..2026" },
    "a.txt": { link: "..data/a.txt" },
  });
  const app = newApp();
  app.mount("/files", staticFiles(folder));
  const get = (path) => app.fetch(new Request(`http://localhost/files/${path}`));
  expect([await (await get("a.txt")).text(), (await get("..data/a.txt")).status]).toEqual(["text", 404]);
});
