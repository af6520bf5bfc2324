import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { dependency, form, HttpError, model, t } from "typewell";
import { afterAll, expect, test, vi } from "vitest";
import { z } from "zod";
import { answerOf, issuesOf, newApp, onEachTransport } from "../../support/transports.js";

const folder = mkdtempSync(join(tmpdir(), "forms-"));
const saved = mkdtempSync(join(tmpdir(), "saved-"));
vi.stubEnv("TMPDIR", folder);
afterAll(() => {
  for (const each of [folder, saved]) rmSync(each, { recursive: true });
});

const MULTIPART = { "content-type": "multipart/form-data; boundary=B" };
const part = (name, content, filename) =>
  `--B\r\nContent-Disposition: form-data; name="${name}"${filename === undefined ? "" : `; filename="${filename}"`}\r\n\r\n${content}\r\n`;
const whole = (...parts) => `${parts.join("")}--B--\r\n`;
const large = "x".repeat(3 * 1024 * 1024);

class Meta extends model({ title: t.string(), year: t.int().default(2000) }) {}

onEachTransport((start) => {
  async function post(params, content, options = {}, headers = MULTIPART) {
    const app = newApp();
    const describe = async (value) => (value instanceof File ? `${value.name}: ${await value.text()}` : value);
    app.post("/", { params, ...options }, async (args) => {
      return Object.fromEntries(
        await Promise.all(Object.entries(args).map(async ([key, value]) => [key, await describe(value)])),
      );
    });
    const send = await start(app);
    const response = await send("/", { method: "POST", body: content, headers });
    const text = await response.text();
    await send.close();
    expect(readdirSync(folder)).toEqual([]);
    expect(app.log.errors()).toEqual([]);
    return new Response(text, response);
  }
  const received = async (...request) => (await answerOf(post(...request))).body;

  test("a file keeps its type's parameters, and a field its zeros", async () => {
    const app = newApp();
    const params = { file: t.file({ types: ["audio/webm"] }), note: form(t.string()) };
    app.post("/", { params }, ({ file, note }) => [file.type, note]);
    const body = new FormData();
    body.set("file", new File(["a"], "a", { type: "audio/webm;codecs=opus" }));
    body.set("note", "a\0b\0");
    const response = await (await start(app))("/", { method: "POST", body });
    expect(await response.json()).toEqual(["audio/webm;codecs=opus", "a\0b\0"]);
  });

  test("beside other fields, another library's object and two closed models take their plain fields", async () => {
    const closed = (name) => form(model({ [name]: t.string() }, { extra: "forbid" }));
    const params = { z: form(z.object({ n: z.number() })), a: closed("x"), b: closed("y"), csrf: form(t.string()) };
    const content = whole(part("n", 1), part("csrf", "c"), part("x", "x"), part("y", "y"));
    expect(await received(params, content)).toEqual({ z: { n: 1 }, a: { x: "x" }, b: { y: "y" }, csrf: "c" });
  });

  test.each(["résumé 履歴書 😀.txt", "a;b=c.txt", "100%41.txt", "مرحبا.txt", 'a "b".txt'])(
    "the file name %s arrives intact",
    async (name) => {
      const data = new FormData();
      data.append("file", new File(["é"], name));
      expect(await received({ file: t.file() }, data, {}, {})).toEqual({ file: `${name}: é` });
    },
  );

  test("a file name may be sent in the extended form, and an epilogue is passed over", async () => {
    const content = whole(part("file", "a", `e.txt"; filename*=UTF-8''%C3%A9.txt; other="`));
    expect(await received({ file: t.file() }, new Blob([content, large]).stream())).toEqual({ file: "é.txt: a" });
  });

  test("a file name loses its folders", async () => {
    expect(await received({ file: t.file() }, whole(part("file", "a", "../../x.txt")))).toEqual({ file: "x.txt: a" });
  });

  test("what a browser sends for inputs that were left alone counts as absent", async () => {
    const params = {
      file: t.file().orNull(),
      many: t.array(t.file()).default([]),
      bytes: form(t.bytes().orNull()),
      age: form(t.int().orNull()),
      box: form(t.boolean().default(false)),
    };
    const content = whole(part("file", "", ""), part("many", "", ""), part("bytes", "", ""), part("age", ""));
    expect(await received(params, content)).toEqual({ file: null, many: [], bytes: null, age: null, box: false });
    expect(await received({ meta: form(Meta) }, whole(part("title", "a"), part("year", "")))).toEqual({
      meta: { title: "a", year: 2000 },
    });
  });

  test("an empty file that has a name is a file", async () => {
    expect(await received({ file: t.file() }, whole(part("file", "", "empty.txt")))).toEqual({ file: "empty.txt: " });
  });

  test.each([
    ["a JSON field", part("meta", '{"title":"é"}')],
    ["a JSON file", part("meta", '{"title":"é"}', "blob")],
    ["plain fields", part("title", "é")],
  ])("a model beside a file is read from %s", async (_, meta) => {
    const content = whole(meta, part("file", "a", "a.txt"));
    expect(await received({ meta: form(Meta), file: t.file() }, content)).toEqual({
      meta: { title: "é", year: 2000 },
      file: "a.txt: a",
    });
  });

  test("a form model keeps its plain fields beside a dependency's", async () => {
    const csrf = dependency({ csrf: form(t.string()) }, ({ csrf }) => csrf);
    const options = form(model({ remember: t.boolean().default(false) }, { extra: "forbid" }));
    expect(await received({ csrf, options }, whole(part("csrf", "a")))).toEqual({
      csrf: "a",
      options: { remember: false },
    });
  });

  test("a bad JSON part is reported by its name", async () => {
    const params = { meta: form(Meta), file: t.file().optional() };
    expect(await issuesOf(post(params, whole(part("meta", "{"))))).toEqual(["json_invalid body.meta.1"]);
    expect(await issuesOf(post(params, whole(part("meta", "{}"))))).toEqual(["missing body.meta.title"]);
    expect(await issuesOf(post(params, whole(part("other", "a"))))).toEqual(["missing body.meta"]);
  });

  test("a form model may hold files and JSON", async () => {
    const Upload = model({ file: t.file(), metas: t.array(Meta) });
    const content = whole(part("file", "a", "a.txt"), part("metas", '{"title":"1"}'), part("metas", '{"title":"2"}'));
    expect(await received({ upload: form(Upload) }, content)).toMatchObject({
      upload: { file: "a.txt", metas: [{ title: "1" }, { title: "2" }] },
    });
  });

  test("files are checked by size and type, and a file and text are not taken for each other", async () => {
    const params = { a: t.file({ maxSize: 1 }), b: t.file({ types: ["image/*"] }), c: t.file(), d: form(t.string()) };
    const content = whole(part("a", "12", "a"), part("b", "1", "b"), part("c", "text"), part("d", "1", "d"));
    expect(await issuesOf(post(params, content))).toEqual([
      "file_too_large body.a",
      "file_type body.b",
      "value_error body.c",
      "string_type body.d",
    ]);
  });

  test("a large file goes to disk, lasts through background tasks, and is then removed", async () => {
    const app = newApp();
    const target = join(saved, "copy");
    app.post("/", { params: { file: t.file() } }, async ({ file }, ctx) => {
      ctx.background(() => file.saveTo(target));
      return [
        file.size,
        readdirSync(folder).length,
        (await new Response(file.stream()).text()) === large,
        await file.slice(-2).text(),
      ];
    });
    const send = await start(app);
    const response = await send("/", { method: "POST", body: whole(part("file", large, "a")), headers: MULTIPART });
    expect(await response.json()).toEqual([large.length, 1, true, "xx"]);
    await send.close();
    expect(readFileSync(target, "utf8")).toBe(large);
    expect(readdirSync(folder)).toEqual([]);
  });

  test("temporary files are removed after a 422 too", async () => {
    expect(await issuesOf(post({ file: t.file(), n: form(t.int()) }, whole(part("file", large, "a"))))).toEqual([
      "missing body.n",
    ]);
  });

  test.each([
    ["ends inside a small file", part("file", "abc", "a")],
    ["ends inside a large file", part("file", large, "a")],
    ["ends inside a part's headers", `${part("file", "abc", "a")}--B\r\nContent-Dispo`],
    ["ends after a boundary", `${part("file", "abc", "a")}--B`],
    ["ends inside a field", part("note", "abc")],
    ["has another boundary", "--C\r\n\r\nabc\r\n--C--\r\n"],
    ["has a part with no name", "--B\r\nContent-Type: text/plain\r\n\r\nabc\r\n--B--\r\n"],
    ["has a part with broken headers", "--B\r\nnonsense\r\n--B--\r\n"],
  ])("a multipart body that %s is a 400", async (_, content) => {
    const { status, body } = await answerOf(post({ file: t.file().optional() }, content));
    expect([status, body.detail]).toEqual([400, expect.stringContaining("The multipart body is malformed")]);
  });

  test("a multipart body with no boundary is a 400, and one with no parts is an empty form", async () => {
    expect((await post({ file: t.file() }, "x", {}, { "content-type": "multipart/form-data" })).status).toBe(400);
    expect(await received({ file: t.file().orNull() }, "--B--\r\n")).toEqual({ file: null });
  });

  test.each([
    ["a length of 0", () => ""],
    ["no chunks", () => new Blob([]).stream()],
    ["only a closing boundary", () => "--B--"],
  ])("a multipart body with %s is an empty form", async (_, content) => {
    expect(await received({ file: t.file().orNull() }, content())).toEqual({ file: null });
    expect(await issuesOf(post({ file: t.file() }, content()))).toEqual(["missing body.file"]);
  });

  test.each([
    ["a.txt", "a.txt", "a.txt"],
    ["trip/may/1.jpg", "1.jpg", "trip/may/1.jpg"],
    ["trip/été/..1.jpg", "..1.jpg", "trip/été/..1.jpg"],
    ["./trip//may\\1.jpg", "1.jpg", "trip/may/1.jpg"],
    ["trip/../../1.jpg", "1.jpg", "1.jpg"],
    ["trip/.. /1.jpg", "1.jpg", "1.jpg"],
    ["/etc/passwd", "passwd", "passwd"],
    ["C:\\Users\\ann\\1.jpg", "1.jpg", "1.jpg"],
    ["C:1.jpg", "C:1.jpg", "C_1.jpg"],
    ["trip/a\tb", "a\tb", "trip/a_b"],
    ["trip/..", "", ""],
  ])("a file sent as %j has the name %j and the relative path %j", async (sent, name, relativePath) => {
    const app = newApp();
    app.post("/", { params: { files: t.array(t.file()) } }, ({ files }) => files.map((f) => [f.name, f.relativePath]));
    const body = whole(part("files", "small", sent), part("files", large, sent));
    const response = await (await start(app))("/", { method: "POST", body, headers: MULTIPART });
    expect(await response.json()).toEqual(Array(2).fill([name, relativePath]));
  });

  test.each([
    ["multipartSize", 2 * 1024 * 1024, whole(part("file", large, "a"))],
    ["multipartParts", 2, whole(part("a", "1"), part("b", "1"), part("file", "1", "a"))],
    ["bodySize", 10, whole(part("a", "123456"), part("b", "123456"))],
  ])("past %s, the answer is a 413", async (limit, most, content) => {
    const { status, body } = await answerOf(
      post({ file: t.file() }, new Blob([content]).stream(), { limits: { [limit]: most } }),
    );
    expect([status, body.detail]).toEqual([413, expect.stringContaining(limit)]);
  });

  test("text that is not UTF-8 is refused by its field, unless its charset is declared", async () => {
    const params = { name: form(t.string()) };
    const urlEncoded = (charset = "") => ({ "content-type": `application/x-www-form-urlencoded${charset}` });
    expect(await issuesOf(post(params, Buffer.from(whole(part("name", "\xe9")), "latin1")))).toEqual([
      "string_unicode body.name",
    ]);
    expect(await issuesOf(post(params, "name=%E9", {}, urlEncoded()))).toEqual(["string_unicode body.name"]);
    expect(await received(params, "name=%E9", {}, urlEncoded("; charset=iso-8859-1"))).toEqual({ name: "é" });
    expect(await received(params, "name=é+%C3%A9", {}, urlEncoded())).toEqual({ name: "é é" });
    const declared =
      '--B\r\nContent-Disposition: form-data; name="name"\r\nContent-Type: text/plain; charset=iso-8859-1\r\n\r\n\xe9\r\n--B--';
    expect(await received(params, Buffer.from(declared, "latin1"))).toEqual({ name: "é" });
  });

  test("JSON sent to a form is never dropped in silence", async () => {
    const json = { "content-type": "application/json" };
    expect((await post({ note: form(t.string().optional()) }, '{"note":"a"}', {}, json)).status).toBe(415);
    const { detail } = await received({ note: form(t.string()) }, '{"note":"a"}', {}, json);
    expect(detail).toMatchObject([
      { type: "missing", ctx: { error: expect.stringContaining("the Content-Type is application/json") } },
    ]);
  });

  test("a 401 comes before the upload is read", async () => {
    const guard = dependency(() => {
      throw new HttpError(401);
    });
    const endless = new ReadableStream({
      start: (controller) => controller.enqueue(Buffer.from(part("file", "a", "a"))),
    });
    expect((await post({ file: t.file(), guard }, endless)).status).toBe(401);
  });
});
