import { join } from "node:path";
import { Readable } from "node:stream";
import { HttpError, model, reply, t } from "typewell";
import { cors, staticFiles, trustedHosts } from "typewell/middleware";
import { expect, test } from "vitest";
import { folderWith } from "../../support/folder-with.js";
import { newApp, onEachTransport } from "../../support/transports.js";

const file = (options = {}) => reply.file(join(folderWith({ "a.txt": "text" }), "a.txt"), options);
const BYTES = Buffer.from([0x89, 0x50, 0xff, 0x00]);

function* oneItem() {
  yield 1;
}

onEachTransport((start) => {
  async function get(options, handler, init = {}) {
    const app = newApp();
    app.get("/", options, handler);
    return (await start(app))("/", init);
  }

  const drafting =
    (make) =>
    (_, { response }) => {
      response.status = 404;
      response.headers.set("content-type", "application/x-own");
      response.headers.set("cache-control", "private");
      return make();
    };
  const chosen = ({ status, headers }) => [status, headers.get("content-type"), headers.get("cache-control")];

  test.each([
    ["a value", {}, () => ({})],
    ["a generator", {}, oneItem],
    ["an event stream", { format: "sse" }, oneItem],
    ["reply.json", {}, () => reply.json(1)],
    ["reply.text", {}, () => reply.text("a")],
    ["reply.html", {}, () => reply.html("a")],
    ["reply.stream", {}, () => reply.stream(["a"])],
    ["reply.empty", {}, () => reply.empty()],
    ["reply.redirect", {}, () => reply.redirect("/a")],
    ["reply.file", {}, () => file({ filename: "a.csv" })],
    ["a Response of text", {}, () => new Response("a")],
    ["Response.json", {}, () => Response.json(1)],
  ])("ctx.response replaces the defaults of %s", async (_, options, make) => {
    expect(chosen(await get(options, drafting(make)))).toEqual([404, "application/x-own", "private"]);
  });

  test.each([undefined, "sse"])("a generator with format %s sets them before its first item", async (format) => {
    const response = await get({ format }, async function* (args, ctx) {
      await null;
      yield drafting(() => 1)(args, ctx);
    });
    expect(chosen(response)).toEqual([404, "application/x-own", "private"]);
  });

  const OWN = { status: 200, mediaType: "application/octet-stream", headers: { "cache-control": "no-store" } };
  test.each([
    ["options", () => reply.stream(["a"], OWN)],
    ["a file's options", () => file(OWN)],
    [
      "changes",
      () => {
        const made = reply.stream(["a"], { headers: OWN.headers });
        made.status = 200;
        made.headers.set("content-type", OWN.mediaType);
        return made;
      },
    ],
  ])("what a reply was given by %s wins, even where it equals the default", async (_, make) => {
    expect(chosen(await get({}, drafting(make)))).toEqual([200, "application/octet-stream", "no-store"]);
  });

  test("a reply that is reused keeps its defaults", async () => {
    const page = reply.html("a");
    await get(
      {},
      drafting(() => page),
    );
    expect(chosen(await get({}, () => page))).toEqual([200, "text/html; charset=utf-8", null]);
  });

  test("a file with another status is sent whole, whatever the request's conditions", async () => {
    const response = await get({}, drafting(file), { headers: { range: "bytes=1-", "if-none-match": "*" } });
    expect([response.status, await response.text()]).toEqual([404, "text"]);
  });

  test("a route's status reaches no reply that is sent in its place, and an error keeps its type", async () => {
    const app = newApp();
    app.use(async (ctx, next) => {
      ctx.response.headers.set("content-type", "text/html");
      const inner = await next();
      return ctx.request.path === "/replaced" ? reply.json(1) : inner;
    });
    app.onError(RangeError, () => reply.json(1));
    app.get("/{name}", ({ name }, { response }) => {
      response.status = 201;
      if (name !== "replaced") throw name === "handled" ? new RangeError() : new HttpError(409);
    });
    const send = await start(app);
    expect((await send("/replaced")).status).toBe(200);
    expect(chosen(await send("/handled"))).toEqual([200, "application/json", null]);
    expect(chosen(await send("/failed"))).toEqual([409, "application/json", null]);
  });

  test.each([
    [{}, "private"],
    [{ cacheControl: "max-age=5" }, "max-age=5"],
  ])("beside a middleware's Cache-Control, static files with %j send %s", async (options, expected) => {
    const app = newApp();
    app.use((ctx, next) => {
      ctx.response.headers.set("cache-control", "private");
      return next();
    });
    app.mount("/", staticFiles(folderWith({ "a.txt": "a" }), options));
    expect((await (await start(app))("/a.txt")).headers.get("cache-control")).toBe(expected);
  });

  test("a HEAD route can give the length of a GET", async () => {
    const app = newApp();
    app.head("/", (_, { response }) => response.headers.set("content-length", "1000"));
    expect((await (await start(app))("/", { method: "HEAD" })).headers.get("content-length")).toBe("1000");
  });

  test.each([
    ["a Buffer", "image/png", {}, () => BYTES, BYTES],
    ["a Buffer with a schema", "image/png", { response: t.bytes() }, () => BYTES, BYTES],
    ["an ArrayBuffer", "image/png", {}, () => new Uint8Array(BYTES).buffer, BYTES],
    ["a Blob", "image/png", {}, () => new Blob([BYTES], { type: "text/html" }), BYTES],
    ["a web stream", "image/png", {}, () => new Blob([BYTES]).stream(), BYTES],
    ["a Node stream", "text/csv", {}, () => Readable.from(["é,b\n", Buffer.from("1,2\n")]), "é,b\n1,2\n"],
    ["a Node stream of lines", "application/x-ndjson", {}, () => Readable.from(["1\n"]), "1\n"],
    [
      "a generator of text",
      "text/csv",
      {},
      () =>
        (function* () {
          yield "a,b\n";
        })(),
      "a,b\n",
    ],
    ["a string", "text/csv", {}, () => "é,b\n", "é,b\n"],
    [
      "a generator of items",
      "application/x-ndjson",
      {},
      () =>
        (function* () {
          yield "a";
        })(),
      '"a"\n',
    ],
    ["a string as JSON", "application/vnd.a+json", {}, () => "a", '"a"'],
    ["a Buffer as JSON", "application/json; charset=utf-8", {}, () => Buffer.from("a"), '"a"'],
    ["a filtered object", "text/plain", { response: t.object({ a: t.int() }) }, () => ({ a: 1, b: 2 }), '{"a":1}'],
  ])("%s is sent under the type %s", async (_, type, options, make, expected) => {
    const response = await get(options, (_, { response }) => {
      response.headers.set("content-type", type);
      return make();
    });
    expect([response.headers.get("content-type"), Buffer.from(await response.arrayBuffer())]).toEqual([
      type,
      Buffer.from(expected),
    ]);
  });

  const PREFLIGHT = {
    method: "OPTIONS",
    headers: { origin: "https://b.test", "access-control-request-method": "GET" },
  };
  test.each([
    ["Invalid host header", trustedHosts(["example.test"]), {}],
    ["Disallowed CORS origin", cors({ origins: ["https://a.test"] }), PREFLIGHT],
  ])('"%s" is a problem where errors are', async (detail, middleware, init) => {
    const app = newApp({ errors: "problem" });
    app.use(middleware);
    const response = await (await start(app))("/", init);
    expect([response.headers.get("content-type"), await response.json()]).toEqual([
      "application/problem+json",
      { type: "about:blank", title: "Bad Request", status: 400, detail },
    ]);
  });

  test("the fields of a model as detail become a problem's members, by alias", async () => {
    class Low extends model({ detail: t.string(), amountLeft: t.int() }, { aliases: "snake_case" }) {}
    const app = newApp({ errors: "problem" });
    app.get("/", () => new HttpError(403, new Low({ detail: "Too low", amountLeft: 3 })));
    expect(await (await (await start(app))("/")).json()).toEqual({
      type: "about:blank",
      title: "Forbidden",
      status: 403,
      detail: "Too low",
      amount_left: 3,
    });
  });
});
