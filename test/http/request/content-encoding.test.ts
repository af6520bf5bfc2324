import { randomBytes } from "node:crypto";
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { body, form, t } from "typewell";
import { expect, test } from "vitest";
import { answerOf, newApp, onEachTransport } from "../../support/transports.js";

const JSON_TYPE = "application/json";
const URL_ENCODED = "application/x-www-form-urlencoded";
const MULTIPART = "multipart/form-data; boundary=B";
const Note = t.object({ text: t.string() });
const note = (text) => JSON.stringify({ text });
const upload = (text) => `--B\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${text}\r\n--B--\r\n`;
const brotli = (text) => brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } });
const ENCODINGS = [
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["br", brotli],
];
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const streamOf = (...chunks) => ReadableStream.from(chunks);

function notes(limits = {}) {
  const app = newApp({ limits });
  app.post("/json", { params: { note: Note } }, ({ note }) => note.text);
  app.post("/form", { params: { text: form(t.string().default("none")) } }, ({ text }) => text);
  app.post("/file", { params: { file: t.file() } }, ({ file }) => file.text());
  return app;
}

const ROUTES = [
  ["/json", JSON_TYPE, note, "bodySize"],
  ["/form", URL_ENCODED, (text) => `text=${text}`, "bodySize"],
  ["/file", MULTIPART, upload, "multipartSize"],
];

onEachTransport((start) => {
  async function poster(app) {
    const send = await start(app);
    return (path, type, encoding, content) =>
      send(path, { method: "POST", body: content, headers: { "content-type": type, "content-encoding": encoding } });
  }

  test.each([
    ...ENCODINGS,
    ["deflate", deflateRawSync],
    ["X-GZIP", gzipSync],
    ["identity, gzip", (text) => Buffer.concat([gzipSync(text.slice(0, 3)), gzipSync(text.slice(3))])],
    ["identity", Buffer.from],
  ])("%s is decoded for JSON and forms, however it is split (%#)", async (encoding, encode) => {
    const post = await poster(notes());
    const long = randomBytes(700_000).toString("hex");
    for (const [path, type, write] of ROUTES) {
      const bytewise = streamOf(...[...encode(write("hello"))].map((byte) => Uint8Array.of(byte)));
      expect(await answerOf(post(path, type, encoding, bytewise))).toEqual({ status: 200, body: "hello" });
      expect((await answerOf(post(path, type, encoding, encode(write(long))))).body === long).toBe(true);
    }
  });

  test.each(ROUTES)("the limit of %s counts decoded bytes, even if more are sent", async (path, type, write, limit) => {
    const post = await poster(notes({ [limit]: write("abc").length }));
    expect(await answerOf(post(path, type, "gzip", gzipSync(write("abc"))))).toEqual({ status: 200, body: "abc" });
    expect(await answerOf(post(path, type, "gzip", gzipSync(write("abcd"))))).toEqual({
      status: 413,
      body: { detail: expect.stringContaining(limit) },
    });
  });

  test.each(ENCODINGS)("%s past the limit is a 413 before the body has ended", async (encoding, encode) => {
    const post = await poster(notes({ bodySize: 100_000, multipartSize: 100_000 }));
    for (const [path, type, write] of ROUTES) {
      const bomb = encode(write("x".repeat(2_000_000)));
      const endless = new ReadableStream({ start: (controller) => controller.enqueue(bomb) });
      expect((await post(path, type, encoding, endless)).status).toBe(413);
    }
  });

  test("input that decodes to nothing is limited too", async () => {
    const post = await poster(notes({ bodySize: 100 }));
    expect((await post("/json", JSON_TYPE, "gzip", streamOf(...Array(200).fill(gzipSync(""))))).status).toBe(413);
  });

  test.each(ENCODINGS)("corrupt %s is a 400", async (encoding, encode) => {
    const app = notes();
    const post = await poster(app);
    for (const [path, type, write] of ROUTES) {
      const valid = encode(write("hello"));
      const extra = Buffer.from("extra");
      const corrupt = [
        Buffer.alloc(9, 0xff),
        valid.subarray(0, -1),
        Buffer.concat([valid, extra]),
        streamOf(valid, extra),
      ];
      for (const content of corrupt) {
        expect(await answerOf(post(path, type, encoding, content))).toEqual({
          status: 400,
          body: { detail: expect.stringContaining(`not valid ${encoding} data`) },
        });
      }
    }
    expect(app.log.errors()).toEqual([]);
  });

  test("an empty body is empty in any encoding", async () => {
    const post = await poster(notes());
    for (const type of [URL_ENCODED, MULTIPART])
      for (const content of ["", gzipSync("")])
        expect(await answerOf(post("/form", type, "gzip", content))).toEqual({ status: 200, body: "none" });
  });

  test.each(["zstd", "constructor", "gzip, gzip"])("%s is a 415 that lists what is accepted", async (encoding) => {
    const post = await poster(notes());
    for (const [path, type, write] of ROUTES) {
      const { status, headers } = await post(path, type, encoding, write("hello"));
      expect([status, headers.get("accept-encoding")]).toEqual([415, "gzip, deflate, br"]);
    }
  });

  test.each([
    ["before", true],
    ["after", false],
  ])("ctx.request has the bytes as sent, %s the parameters are read", async (_, readsFirst) => {
    const app = newApp();
    if (readsFirst) app.use((ctx, next) => ctx.request.bytes().then(() => next()));
    app.post("/", { params: { note: Note } }, async ({ note }, { request }) => [note.text, hex(await request.bytes())]);
    const sent = gzipSync(note("hello"));
    expect((await answerOf((await poster(app))("/", JSON_TYPE, "gzip", sent))).body).toEqual(["hello", hex(sent)]);
  });

  test.each(["/raw", "/bytes", "/mounted/"])("%s gets the bytes as sent, in any encoding", async (path) => {
    const app = newApp();
    app.post("/raw", { params: { data: body(t.bytes(), { mediaType: "text/csv" }) } }, ({ data }) => hex(data));
    app.post("/bytes", { params: { data: body(t.bytes()) } }, ({ data }) => hex(data));
    app.mount("/mounted", async (request) => Response.json(hex(await request.arrayBuffer())));
    const [post, sent] = [await poster(app), gzipSync("a,b")];
    for (const encoding of ["gzip", "zstd"])
      expect((await answerOf(post(path, "text/csv", encoding, sent))).body).toBe(hex(sent));
  });
});
