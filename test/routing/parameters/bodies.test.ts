import { body, dependency, model, t } from "typewell";
import { expect, test } from "vitest";
import { answerOf, issuesOf, newApp, onEachTransport } from "../../support/transports.js";

class Item extends model({ name: t.string() }) {}
const JSON_TYPE = "application/json";
const text = '{"name":"é€"}';
const utf16 = Buffer.from(text, "utf16le");
const nested = (levels) => `${"[".repeat(levels)}${"]".repeat(levels)}`;

onEachTransport((start) => {
  async function post(params, content, type = JSON_TYPE, options = {}, headers = {}) {
    const app = newApp();
    app.post("/", { params, ...options }, (args) => args);
    return (await start(app))("/", { method: "POST", body: content, headers: { "content-type": type, ...headers } });
  }

  test.each([false, true])("null is a value of a literal that lists it, with embed: %s", async (embed) => {
    const choice = body(t.literal(["a", null]), { embed });
    const answer = await answerOf(post({ choice }, embed ? '{"choice":null}' : "null"));
    expect(answer).toEqual({ status: 200, body: { choice: null } });
  });

  test.each([
    ["a byte-order mark", `\ufeff${text}`, JSON_TYPE],
    ["UTF-16 with a mark", Buffer.concat([Buffer.from([0xff, 0xfe]), utf16]), JSON_TYPE],
    ["UTF-16 without one", utf16, JSON_TYPE],
    ["big-endian UTF-16", Buffer.from(utf16).swap16(), `${JSON_TYPE}; charset=utf-16`],
    ["a declared code page", Buffer.from('{"name":"\xe9\x80"}', "latin1"), `${JSON_TYPE}; charset="Windows-1252"`],
    ["a JSON suffix", text, "application/merge-patch+json"],
  ])("JSON with %s reads as clean JSON does", async (_, content, type) => {
    expect(await answerOf(post({ item: Item }, content, type))).toEqual({
      status: 200,
      body: { item: { name: "é€" } },
    });
  });

  test.each([
    ["malformed JSON", '{"name": "hunter2", }', JSON_TYPE, "json_invalid", "property name"],
    ["a stray token", '{"name": hunter2}', JSON_TYPE, "json_invalid", "Unexpected token"],
    [
      "bytes that are not UTF-8",
      Buffer.from('{"name":"\xe9"}', "latin1"),
      JSON_TYPE,
      "string_unicode",
      "not valid UTF-8",
    ],
    ["a picture", Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0xff]), "image/png", "string_unicode", "not valid UTF-8"],
    [
      "a wrong content type",
      text,
      "text/plain",
      "model_attributes_type",
      "the Content-Type is text/plain, but this route reads application/json",
    ],
  ])("%s is a 422 that names the cause", async (_, content, type, issue, cause) => {
    const answer = await answerOf(post({ item: Item }, content, type));
    expect(answer).toMatchObject({
      status: 422,
      body: { detail: [{ type: issue, ctx: { error: expect.stringContaining(cause) } }] },
    });
    expect(answer.body.detail[0].loc[0]).toBe("body");
    expect(JSON.stringify(answer)).not.toContain("hunter2");
  });

  test("a body of the wrong type is not echoed where it may hold a secret", async () => {
    const response = await post({ login: t.object({ password: t.secret() }) }, '{"password":"hunter2"}', "text/plain");
    expect(response.status).toBe(422);
    expect(await response.text()).not.toContain("hunter2");
    const key = body(t.secret().check((given) => given.reveal() === "hunter2", "changed"));
    expect((await post({ key }, "hunter2", "text/plain")).status).toBe(200);
  });

  test("an unknown charset or encoding is a 415", async () => {
    expect(await answerOf(post({ item: Item }, text, `${JSON_TYPE}; charset=klingon`))).toEqual({
      status: 415,
      body: { detail: 'The body cannot be read: the charset "klingon" is not known' },
    });
    expect((await post({ item: Item }, text, JSON_TYPE, {}, { "content-encoding": "compress" })).status).toBe(415);
  });

  test("a body over the limit is a 413 that names it, with or without a length", async () => {
    const limits = { bodySize: Buffer.byteLength(text) };
    const refusal = {
      status: 413,
      body: { detail: `The body is over the limit of ${limits.bodySize} bytes (bodySize)` },
    };
    expect((await post({ item: Item }, text, JSON_TYPE, { limits })).status).toBe(200);
    expect(await answerOf(post({ item: Item }, `${text} `, JSON_TYPE, { limits }))).toEqual(refusal);
    expect(await answerOf(post({ item: Item }, new Blob([text, " "]).stream(), JSON_TYPE, { limits }))).toEqual(
      refusal,
    );
  });

  test("a body that falls silent is a 408", async () => {
    const stalled = new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from("{")) });
    const { status, body } = await answerOf(
      post({ item: Item }, stalled, JSON_TYPE, { limits: { bodyTimeout: 0.05 } }),
    );
    expect([status, body.detail]).toEqual([408, expect.stringContaining("bodyTimeout")]);
  });

  test("nesting stops at 200 levels, in keys that are ignored too, but brackets in text do not count", async () => {
    const any = { x: body(t.unknown()) };
    expect((await post({ item: Item }, `{"name":"a","x":${nested(199)}}`)).status).toBe(200);
    expect(await issuesOf(post({ item: Item }, `{"name":"a","x":${nested(200)}}`))).toEqual(["recursion_loop body"]);
    expect(await issuesOf(post(any, "[".repeat(1e6)))).toEqual(["recursion_loop body"]);
    expect((await post(any, JSON.stringify(`\\"${"[".repeat(999)}`))).status).toBe(200);
    expect(await issuesOf(post(any, nested(4), JSON_TYPE, { limits: { depth: 3 } }))).toEqual(["recursion_loop body"]);
  });

  test("what was let in at a raised limit on nesting can be sent back", async () => {
    expect((await post({ x: body(t.unknown()) }, nested(200))).status).toBe(200);
    expect((await post({ x: body(t.unknown()) }, nested(400), JSON_TYPE, { limits: { depth: 400 } })).status).toBe(200);
  });

  test("validation stops at 100 issues", async () => {
    let calls = 0;
    const items = t.array(t.object({ n: t.int().before((raw) => ++calls && raw) }));
    const content = JSON.stringify(Array(5000).fill({ n: "x" }));
    expect(await issuesOf(post({ items }, content))).toHaveLength(100);
    expect(calls).toBe(100);
    expect(await issuesOf(post({ items }, content, JSON_TYPE, { limits: { issues: 2 } }))).toHaveLength(2);
  });

  test("large numbers pass through without loss", async () => {
    const content = '{"id":12345678901234567890123,"sum":0.12345678901234567890}';
    const response = await post({ id: body(t.bigint()), sum: body(t.decimal()) }, content);
    expect(await response.text()).toBe('{"id":12345678901234567890123,"sum":"0.12345678901234567890"}');
  });

  test("null reaches a body that takes it", async () => {
    const params = { a: body(t.int().nullable()), b: body(t.int().nullable().default(1)), c: body(t.int().default(2)) };
    expect((await answerOf(post(params, '{"a":null,"b":null,"c":null}'))).body).toEqual({ a: null, b: null, c: 2 });
    expect((await answerOf(post({ item: Item.nullable() }, "null"))).body).toEqual({ item: null });
  });

  test("a body that is not an object never passes for one that leaves out every optional part", async () => {
    expect(await issuesOf(post({ a: body(t.int().orNull(), { embed: true }) }, "[1]"))).toEqual(["missing body.a"]);
    const exact = { a: body(t.decimal().orNull(), { embed: true }) };
    expect(await issuesOf(post(exact, "0.10000000000000001"))).toEqual(["missing body.a"]);
  });

  test("beside a required part, an optional one is not reported missing from such a body", async () => {
    const params = { length: body(t.int()), b: body(t.int().default(5)) };
    expect(await issuesOf(post(params, "[1]"))).toEqual(["missing body.length"]);
    expect(await issuesOf(post(params, "abc", "text/plain"))).toEqual(["missing body.length"]);
  });

  test.each([
    ["\x89PNG", "image/png", {}, [0x89, 80, 78, 71]],
    ["a\0b\0", "application/octet-stream", {}, [97, 0, 98, 0]],
    ["\xef\xbb\xbfa", "text/plain", {}, [0xef, 0xbb, 0xbf, 97]],
    ['"ab"', JSON_TYPE, {}, [97, 98]],
    ["YWI=", "text/plain", { encoding: "base64" }, [97, 98]],
  ])("a body of bytes reads %j as %s without a loss", async (sent, type, options, bytes) => {
    const params = { data: body(t.bytes(options).after((data) => Buffer.from(`${[...data]}`))) };
    expect((await answerOf(post(params, Buffer.from(sent, "latin1"), type))).body).toEqual({ data: `${bytes}` });
  });

  test("a body that is declared to be ASCII must be", async () => {
    const send = (text) => post({ x: body(t.string()) }, text, "application/json; charset=US-ASCII");
    expect((await answerOf(send('"a"'))).body).toEqual({ x: "a" });
    expect(await issuesOf(send('"é"'))).toEqual(["string_unicode body"]);
  });

  test("zeros in raw text are not taken for UTF-16", async () => {
    const params = { x: body(t.string(), { mediaType: "text/plain" }) };
    expect((await answerOf(post(params, "a\0b\0", "text/plain"))).body).toEqual({ x: "a\0b\0" });
  });

  test("with a media type, text and bytes are taken raw", async () => {
    const xml = { x: body(t.string(), { mediaType: "application/xml" }) };
    expect(
      (await answerOf(post(xml, Buffer.from("<a>\xe9</a>", "latin1"), "text/xml; charset=iso-8859-1"))).body,
    ).toEqual({ x: "<a>é</a>" });
    const app = newApp();
    app.post("/", { params: { raw: body(t.bytes(), { mediaType: JSON_TYPE }) } }, ({ raw }) => [...raw]);
    const send = await start(app);
    expect((await answerOf(send("/", { method: "POST", body: new Uint8Array([255, 0, 32]) }))).body).toEqual([
      255, 0, 32,
    ]);
    expect(await issuesOf(send("/", { method: "POST" }))).toEqual(["missing body"]);
  });

  test("a dependency can read the raw body that the route also parses", async () => {
    const raw = dependency(async (_, { request }) => [
      (await request.bytes()).length,
      await request.text(),
      await request.json(),
    ]);
    expect((await answerOf(post({ raw, item: Item }, text))).body).toEqual({
      raw: [16, text, { name: "é€" }],
      item: { name: "é€" },
    });
  });

  test("the raw body can be streamed", async () => {
    const echoed = dependency((_, { request }) => new Response(request.stream()).text());
    expect((await answerOf(post({ echoed }, text))).body).toEqual({ echoed: text });
    expect((await post({ echoed }, text, JSON_TYPE, { limits: { bodySize: 3 } })).status).toBe(413);
  });

  test("the bodies of a route and of its dependency are embedded together, unless they are one", async () => {
    const inner = dependency({ item: Item }, ({ item }) => item.name);
    expect((await answerOf(post({ inner, item: Item }, text))).body).toEqual({ inner: "é€", item: { name: "é€" } });
    expect((await answerOf(post({ inner, n: body(t.int()) }, `{"item":${text},"n":1}`))).body).toEqual({
      inner: "é€",
      n: 1,
    });
  });
});
