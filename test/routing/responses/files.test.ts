import { truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { reply } from "typewell";
import { compress } from "typewell/middleware";
import { expect, onTestFinished, test, vi } from "vitest";
import { folderWith } from "../../support/folder-with.js";
import { newApp, onEachTransport } from "../../support/transports.js";

const BUILD_TIME = new Date("1985-10-26T08:15:00Z");
const DATE = "Tue, 01 Jun 2021 00:00:00 GMT";
const fileWith = (content = "0123456789") => join(folderWith({ "a.txt": content }), "a.txt");

onEachTransport((start) => {
  async function serving(handler, middleware = (_, next) => next()) {
    const app = newApp();
    app.use(middleware);
    app.get("/", handler);
    const send = await start(app);
    return (headers = {}, method = "GET") => send("/", { headers, method });
  }

  test.each([
    ['"v7"', { "if-none-match": '"a,b", W/"v7"' }, 304],
    ['"v7"', { "if-none-match": '"v6"', "if-modified-since": DATE }, 200],
    ['"v7"', { "if-modified-since": DATE }, 304],
    ['"v7"', { "if-match": '"v7"', "if-unmodified-since": BUILD_TIME.toUTCString() }, 200],
    ['"v7"', { "if-unmodified-since": BUILD_TIME.toUTCString() }, 412],
    ['"v7"', { "if-match": 'W/"v7"' }, 412],
    ['"v7"', { "if-range": '"v7"', range: "bytes=5-" }, 206],
    ['"v7"', { "if-range": DATE, range: "bytes=5-" }, 206],
    ['"v7"', { "if-range": 'W/"v7"', range: "bytes=5-" }, 200],
    ['W/"v7"', { "if-range": 'W/"v7"', range: "bytes=5-" }, 200],
  ])("with the app's own ETag %s, %j is a %i", async (etag, conditions, status) => {
    const path = fileWith();
    const headers = { etag, "last-modified": DATE };
    const byOption = await serving(() => reply.file(path, { headers }));
    const byDraft = await serving((_, { response }) => {
      for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
      return reply.file(path);
    });
    for (const response of [await byOption(conditions), await byDraft(conditions)])
      expect([response.status, response.headers.get("etag")]).toEqual([status, status === 412 ? null : etag]);
  });

  test.each([10, 9 * 1024 * 1024])("a new release with the same %i bytes and build time is no 304", async (size) => {
    // Past the time in which a file is too fresh for its hash to be kept.
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 60_000);
    onTestFinished(() => clock.mockRestore());
    const path = fileWith();
    const release = (text) => {
      writeFileSync(path, text);
      truncateSync(path, size);
      utimesSync(path, BUILD_TIME, BUILD_TIME);
    };
    const ask = await serving(() => reply.file(path));
    release("old");
    const old = { "if-none-match": (await ask({}, "HEAD")).headers.get("etag") };
    expect((await ask(old, "HEAD")).status).toBe(304);
    await vi.waitFor(async () => {
      release("new");
      expect((await ask(old, "HEAD")).status).toBe(200);
    });
    expect((await ask({ "if-modified-since": BUILD_TIME.toUTCString() }, "HEAD")).status).toBe(200);
  });

  test("copies of a file have one ETag, so that replicas agree", async () => {
    const ask = await serving(() => reply.file(fileWith()));
    expect((await ask({ "if-none-match": (await ask()).headers.get("etag") })).status).toBe(304);
  });

  test("a compressed file's ETag stays weak in its 304, and resumes no range", async () => {
    const path = fileWith("a".repeat(1000));
    const ask = await serving(() => reply.file(path), compress());
    const etag = (await ask({ "accept-encoding": "gzip" })).headers.get("etag");
    expect((await ask({ "if-none-match": etag })).headers.get("etag")).toBe(etag);
    expect((await ask({ "if-range": etag, range: "bytes=5-" })).status).toBe(200);
  });

  test.each([
    ["a file", (headers) => reply.file(fileWith(), { headers })],
    ["a stream", (headers) => reply.stream(["a"], { headers: { "content-length": "1", ...headers } })],
    ["text", (headers) => reply.text("a", { headers: { "content-length": "1", ...headers } })],
    ["no body", (headers) => reply.empty({ headers })],
  ])("Latin-1 header values arrive with %s", async (_, make) => {
    const headers = { "content-disposition": 'attachment; filename="café.txt"', "x-name": "voil\xc3\xa0" };
    const ask = await serving(() => make(headers));
    for (const method of ["GET", "HEAD"])
      expect(Object.fromEntries((await ask({}, method)).headers)).toMatchObject(headers);
  });

  test("a middleware reads an empty body from a 304 and a HEAD, which keeps its length", async () => {
    const sizes = [];
    const ask = await serving(
      () => reply.file(fileWith()),
      async (_, next) => {
        const inner = await next();
        sizes.push((await inner.bytes()).length);
        return inner;
      },
    );
    expect((await ask({ "if-none-match": "*" })).status).toBe(304);
    expect((await ask({}, "HEAD")).headers.get("content-length")).toBe("10");
    expect([await (await ask()).text(), sizes]).toEqual(["0123456789", [0, 0, 10]]);
  });
});
