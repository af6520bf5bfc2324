import { createHmac } from "node:crypto";
import { gzipSync } from "node:zlib";
import { body, form, header, t } from "typewell";
import { toNodeHandler } from "typewell/node";
import { describe, expect, test } from "vitest";
import { issuesOf, newApp } from "../support/transports.js";
import { EXPRESS, host, jsonOf, posting } from "./support.js";

const JSON_TYPE = "application/json";
const FORM = "application/x-www-form-urlencoded";
const ITEM = '{ "name": "Thé",  "price": 1.50 }';
const sign = (bytes) => createHmac("sha256", "secret").update(bytes).digest("hex");
const keepRaw = (req, _res, bytes) => Object.assign(req, { rawBody: bytes });

function shop() {
  const app = newApp();
  const Item = t.object({ name: t.string(), price: t.number() });
  app.post("/items", { params: { item: body(Item) } }, ({ item }) => item);
  app.post("/small", { params: { item: body(Item) }, limits: { bodySize: 8 } }, ({ item }) => item);
  app.post("/word", { params: { word: body(t.string()) } }, ({ word }) => word);
  app.post("/id", { params: { id: body(t.object({ id: t.bigint() })) } }, ({ id }) => `${id.id}`);
  app.post("/any", (_, { request }) => request.json());
  app.post("/note", { params: { note: body(t.string(), { mediaType: "text/plain" }) } }, ({ note }) => note);
  const fields = { name: form(t.string()), tags: form(t.array(t.string())), "a[b]": form(t.int()) };
  app.post("/form", { params: fields }, (values) => values);
  app.post("/upload", { params: { file: form(t.file()) } }, ({ file }) => file.size);
  app.post("/hook", { params: { signature: header(t.string()) } }, async ({ signature }, { request }) => {
    return sign(await request.bytes()) === signature;
  });
  return app;
}

describe.each(EXPRESS)("Express %s", (_, express) => {
  async function behind(...parsers) {
    const app = shop();
    return Object.assign(await host(express().use(...parsers, toNodeHandler(app)), app), { app });
  }

  describe.each([
    ["no parser", () => []],
    ["json() and urlencoded()", () => [express.json({ strict: false }), express.urlencoded({ extended: false })]],
    ["an extended urlencoded() and text()", () => [express.urlencoded({ extended: true }), express.text()]],
    ["raw()", () => [express.raw({ type: "*/*", limit: "5mb" })]],
    ["text()", () => [express.text({ type: [JSON_TYPE, FORM, "text/*"] })]],
    ["json() that keeps rawBody", () => [express.json({ verify: keepRaw, strict: false })]],
  ])("behind %s", (_, parsers) => {
    test("routes get their bodies, and validate them", async () => {
      const send = await behind(...parsers());
      const item = { name: "Thé", price: 1.5 };
      expect(await jsonOf(send("/items", posting(JSON_TYPE, ITEM)))).toEqual(item);
      expect(await jsonOf(send("/any", posting(JSON_TYPE, ITEM)))).toEqual(item);
      expect(await jsonOf(send("/items", posting(JSON_TYPE, new Blob([ITEM]).stream())))).toEqual(item);
      const gzipped = posting(JSON_TYPE, gzipSync(ITEM), { "content-encoding": "gzip" });
      expect(await jsonOf(send("/items", gzipped))).toEqual(item);
      const utf16 = posting(`${JSON_TYPE}; charset=utf-16le`, Buffer.from(ITEM, "utf16le"));
      expect(await jsonOf(send("/items", utf16))).toEqual(item);
      expect(await jsonOf(send("/word", posting(JSON_TYPE, '"[1]"')))).toBe("[1]");
      const latin1 = posting("text/plain; charset=iso-8859-1", Buffer.from("café", "latin1"));
      expect(await jsonOf(send("/note", latin1))).toBe("café");
      expect(await jsonOf(send("/form", posting(FORM, "name=Th%C3%A9+%26&tags=a&tags=b&a[b]=1")))).toEqual({
        name: "Thé &",
        tags: ["a", "b"],
        "a[b]": 1,
      });
      expect(await issuesOf(send("/items", posting(JSON_TYPE, '{"name":"Tea"}')))).toEqual(["missing body.price"]);
      expect(await issuesOf(send("/items", posting(JSON_TYPE, "")))).toEqual(["missing body"]);
      expect((await send("/small", posting(JSON_TYPE, ITEM))).status).toBe(413);
    });

    test("an upload arrives whole", async () => {
      const data = new FormData();
      data.set("file", new Blob([Buffer.alloc(3_000_000, 0xff)]), "big.bin");
      expect(await jsonOf((await behind(...parsers()))("/upload", { method: "POST", body: data }))).toBe(3_000_000);
    });
  });

  const hook = posting(JSON_TYPE, ITEM, { signature: sign(ITEM) });

  test.each([
    ["no parser", () => []],
    ["raw()", () => [express.raw({ type: JSON_TYPE })]],
    ["text()", () => [express.text({ type: JSON_TYPE })]],
    ["json() that keeps rawBody", () => [express.json({ verify: keepRaw })]],
  ])("a webhook's signature holds behind %s", async (_, parsers) => {
    expect(await jsonOf((await behind(...parsers()))("/hook", hook))).toBe(true);
  });

  const drain = (req, _res, next) => req.on("end", next).resume();

  test.each([
    ["the raw body, behind json()", () => express.json(), "/hook", hook, /raw body is gone.*req\.rawBody/],
    ["a body that was thrown away", () => drain, "/items", hook, /raw body is gone.*before the parser/],
    ["a rounded integer", () => express.json(), "/id", posting(JSON_TYPE, '{"id":9007199254740993}'), /rounded/],
  ])("%s is an error that names the fix", async (_, parser, path, init, message) => {
    const send = await behind(parser());
    expect((await send(path, init)).status).toBe(500);
    expect(send.app.log.errors()).toEqual([expect.stringMatching(message)]);
  });

  test.each([
    ["nested too deeply", "[".repeat(40_000) + "]".repeat(40_000)],
    ["too large", "[1e999]"],
  ])("parsed JSON that cannot be written again is a 400: %s", async (detail, text) => {
    const response = await (await behind(express.json()))("/any", posting(JSON_TYPE, text));
    expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(detail)]);
  });
});
