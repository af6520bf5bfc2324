import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cookie, HttpError, model, reply, t, ValidationError } from "typewell";
import { afterAll, expect, test } from "vitest";
import { z } from "zod";
import { answerOf, newApp, onEachTransport } from "../../support/transports.js";

class User extends model({ name: t.string(), joinedAt: t.datetime().optional() }, { aliases: "snake_case" }) {}
class Admin extends User.extend({ password: t.string() }) {}

const folder = mkdtempSync(join(tmpdir(), "replies-"));
writeFileSync(join(folder, "a %41#.txt"), "0123456789");
afterAll(() => rmSync(folder, { recursive: true }));

onEachTransport((start) => {
  async function get(options, handler, init) {
    const app = newApp();
    app.get("/", options, handler);
    return Object.assign(await (await start(app))("/", init), { logged: app.log.errors });
  }

  test.each([
    ["a subclass's instance", User, new Admin({ name: "a", password: "x" }), { name: "a" }],
    [
      "a row with getters",
      User,
      new (class {
        get name() {
          return "a";
        }
        password = "x";
      })(),
      { name: "a" },
    ],
    [
      "a record of lists",
      t.record(t.string(), t.array(User)),
      { k: [{ name: "a", password: "x" }] },
      { k: [{ name: "a" }] },
    ],
    [
      "a Zod schema that lets keys through",
      z.looseObject({ name: z.string() }),
      { name: "a", password: "x" },
      { name: "a" },
    ],
    ["nothing, where null will do", User.orNull(), undefined, null],
  ])("%s is filtered to the response's fields", async (_, response, value, expected) => {
    expect(await answerOf(get({ response }, () => value))).toEqual({ status: 200, body: expected });
  });

  test("without a schema, dates, sets, maps, bigints and models are written sensibly", async () => {
    const value = {
      at: new Date(0),
      set: new Set([1]),
      map: new Map([["a", 2n ** 70n]]),
      user: new User({ name: "é😀\n", joinedAt: new Date(1) }),
      gone: undefined,
    };
    expect(await (await get({}, () => value)).text()).toBe(
      '{"at":"1970-01-01T00:00:00Z","set":[1],"map":{"a":1180591620717411303424},"user":{"name":"é😀\\n","joined_at":"1970-01-01T00:00:00.001Z"}}',
    );
  });

  test("dump options apply with or without a schema", async () => {
    const users = [new User({ name: "a", joinedAt: new Date(0) })];
    expect(
      await (await get({ response: t.array(User), dump: { exclude: ["joinedAt"], indent: 1 } }, () => users)).text(),
    ).toBe('[\n {\n  "name": "a"\n }\n]');
    expect(await (await get({ dump: { include: ["joinedAt"], byAlias: false } }, () => users)).json()).toEqual([
      { joinedAt: "1970-01-01T00:00:00Z" },
    ]);
  });

  test("a response that does not fit is a bare 500, and the log names the route and the field but no value", async () => {
    const app = newApp();
    app.onError(ValidationError, (error) => reply.json(error.issues, { status: 422 }));
    app.get("/users/{id}", { response: t.array(User) }, () => [{ name: "a" }, { name: "b", joinedAt: "hunter2" }]);
    const response = await (await start(app))("/users/1");
    expect([response.status, await response.text()]).toEqual([500, "Internal Server Error"]);
    expect(app.log.errors()).toEqual([expect.stringMatching(/^GET \/users\/\{id\}: .*response\[1\]\.joinedAt: /)]);
    expect(app.log.errors()[0]).not.toContain("hunter2");
  });

  const cyclic = { name: "a" };
  cyclic.self = cyclic;

  test.each([
    ["a cycle", cyclic, "refers to itself"],
    [
      "a promise that was not awaited",
      { rows: Promise.resolve() },
      "response.rows: Input should be JSON data, not a promise",
    ],
    ["NaN", [Number.NaN], "finite number"],
    ["a Blob", new Blob(["a"]), "use reply.stream"],
    ["an iterator", new Map().values(), "spread it"],
  ])("%s is a 500 that the log explains", async (_, value, message) => {
    const response = await get({}, () => value);
    expect([response.status, response.logged()]).toEqual([500, [expect.stringContaining(message)]]);
  });

  test("answers of every size never show each other's bytes", async () => {
    const app = newApp();
    const textOf = (size) => `${size % 10}é`.repeat(size);
    app.get("/{size}", { params: { size: t.int() }, response: t.string() }, async ({ size }) => textOf(size));
    const send = await start(app);
    const sizes = [700_001, 2, 30_003, 4, 11_005, 0, 56];
    const answers = await Promise.all(sizes.map((size) => send(`/${size}`)));
    for (const [at, answer] of answers.entries()) expect((await answer.json()) === textOf(sizes[at])).toBe(true);
  });

  test("an error that is returned is thrown, and a forgotten return is named", async () => {
    expect((await get({}, () => new HttpError(404))).status).toBe(404);
    expect((await get({ response: User }, () => {})).logged()).toEqual([
      expect.stringContaining("the handler gave undefined"),
    ]);
  });

  test("a thenable, such as an ORM's query, is awaited", async () => {
    // biome-ignore lint/suspicious/noThenProperty: that is what is tested
    expect(await (await get({}, () => ({ then: (resolve) => void resolve("rows") }))).json()).toBe("rows");
  });

  test.each([
    [() => reply.json({ a: 1n }, { status: 202 }), 202, "application/json", '{"a":1}'],
    [() => reply.text("é"), 200, "text/plain; charset=utf-8", "é"],
    [() => reply.html("<p>", { headers: { "Content-Type": "image/svg+xml" } }), 200, "image/svg+xml", "<p>"],
    [() => reply.empty(), 204, null, ""],
    [() => reply.text("dropped", { status: 304 }), 304, "text/plain; charset=utf-8", ""],
    [() => reply.stream(Buffer.from("ab"), { mediaType: "text/csv" }), 200, "text/csv; charset=utf-8", "ab"],
    [() => reply.stream(["ab"], { mediaType: "text/csv;charset=gbk" }), 200, "text/csv;charset=gbk", "ab"],
    [() => Response.json("own", { status: 201 }), 201, "application/json", '"own"'],
  ])("reply %# goes out as it is", async (handler, ...expected) => {
    const response = await get({ response: User, status: 203 }, handler);
    expect([response.status, response.headers.get("content-type"), await response.text()]).toEqual(expected);
  });

  test("the draft sets the status, the type and cookies, which any text survives", async () => {
    const app = newApp();
    const value = 'é "a"; b=\r\n%41';
    app.get("/set", (_, { response }) => {
      response.status = 201;
      response.headers.set("Content-Type", "application/vnd.a+json");
      response.setCookie("name", value, { maxAge: 5.5, secure: true });
      response.deleteCookie("old");
    });
    app.get("/read", { params: { name: cookie(t.string()) } }, ({ name }, { request }) => [name, request.cookies.name]);
    const send = await start(app);
    const { status, headers } = await send("/set");
    const [set, deleted] = headers.getSetCookie();
    expect([status, headers.get("content-type")]).toEqual([201, "application/vnd.a+json"]);
    expect(set).toMatch(/^name=\S+; Max-Age=5; Path=\/; Secure; SameSite=Lax$/);
    expect(deleted).toMatch(/^old=; Max-Age=0; Path=\/; Expires=Thu, 01 Jan 1970/);
    expect(await (await send("/read", { headers: { cookie: set.split(";")[0] } })).json()).toEqual([value, value]);
  });

  test("setCookie works apart from its draft, and an undefined option keeps its default", async () => {
    const { headers } = await get({}, (_, { response: { setCookie } }) => setCookie("a", "1", { sameSite: undefined }));
    expect(headers.getSetCookie()).toEqual(["a=1; Path=/; SameSite=Lax"]);
  });

  test("a link's query repeats a list, spells a date and leaves out null", async () => {
    const params = { tag: ["a", "b c"], at: new Date(0), none: null };
    expect(await (await get({ name: "self" }, (_, { urlFor }) => urlFor("self", params))).json()).toBe(
      "/?tag=a&tag=b%20c&at=1970-01-01T00%3A00%3A00.000Z",
    );
  });

  test("drafted cookies join a reply, but never stay on one that is reused", async () => {
    const app = newApp();
    const home = reply.redirect("/", { status: 303 });
    app.get("/{name}", ({ name }, { response }) => {
      response.setCookie(name, "1");
      return home;
    });
    const send = await start(app);
    await send("/first");
    expect((await send("/second")).headers.getSetCookie()).toEqual(["second=1; Path=/; SameSite=Lax"]);
  });

  test("half a surrogate pair in a cookie or a link is replaced", async () => {
    const response = await get({ name: "self" }, (_, { response, urlFor }) => {
      response.setCookie("a", "\ud800");
      return urlFor("self", { q: "\ud800" });
    });
    expect([await response.json(), response.headers.get("set-cookie")]).toEqual([
      "/?q=%EF%BF%BD",
      "a=%EF%BF%BD; Path=/; SameSite=Lax",
    ]);
  });

  test("what a route drafted is dropped when it fails", async () => {
    const response = await get({}, (_, { response }) => {
      response.setCookie("session", "1");
      throw new HttpError(409);
    });
    expect([response.status, response.headers.getSetCookie()]).toEqual([409, []]);
  });

  test("users' text cannot add a header", async () => {
    const text = "/é a\\\r\nx-added: 1?q=%20&r=100%";
    expect((await get({}, () => reply.redirect(text))).headers.get("location")).toBe(
      "/%C3%A9%20a%5C%0D%0Ax-added:%201?q=%20&r=100%25",
    );
    for (const handler of [
      (_, ctx) => ctx.response.headers.set("x-note", text),
      () => Promise.reject(new HttpError(400, "", { headers: { "x-note": text } })),
    ]) {
      const response = await get({}, handler);
      expect([response.status, response.headers.has("x-added")]).toEqual([500, false]);
    }
  });

  test("text can be a download of another type", async () => {
    const { headers } = await get({}, () => reply.text("a,b", { mediaType: "text/csv", filename: "a.csv" }));
    expect([headers.get("content-type"), headers.get("content-disposition")]).toEqual([
      "text/csv; charset=utf-8",
      'attachment; filename="a.csv"',
    ]);
  });

  test("a file has its type, ranges, an ETag and any download name", async () => {
    const handler = () => reply.file(join(folder, "a %41#.txt"), { filename: 'é"\r\n.txt' });
    const file = await get({}, handler);
    expect([await file.text(), file.headers.get("content-type"), file.headers.get("content-disposition")]).toEqual([
      "0123456789",
      "text/plain; charset=utf-8",
      `attachment; filename="____.txt"; filename*=utf-8''%C3%A9%22%0D%0A.txt`,
    ]);
    const range = await get({}, handler, { headers: { range: "bytes=2-4" } });
    expect([range.status, await range.text()]).toEqual([206, "234"]);
    expect((await get({}, handler, { headers: { range: "bytes=20-" } })).headers.get("content-range")).toBe(
      "bytes */10",
    );
    expect(
      (await get({}, handler, { headers: { "if-none-match": file.headers.get("etag"), "cache-control": "max-age=0" } }))
        .status,
    ).toBe(304);
    expect((await get({}, handler, { method: "HEAD" })).headers.get("content-length")).toBe("10");
  });

  test.each([
    ["a %41#.txt", "a.csv", "text/csv; charset=utf-8"],
    ["a %41#.txt", "pdf", "text/plain; charset=utf-8"],
    ["bare", "report.pdf", "application/pdf"],
    ["bare", undefined, "application/octet-stream"],
  ])("the file %s under the name %s is %s", async (own, filename, type) => {
    writeFileSync(join(folder, "bare"), "");
    const response = await get({}, () => reply.file(join(folder, own), { filename }));
    expect(response.headers.get("content-type")).toBe(type);
  });

  test("a tail may be longer than the file, and a range is only for the version that it names", async () => {
    const ask = (headers) => get({}, () => reply.file(join(folder, "a %41#.txt")), { headers });
    const { status, headers } = await ask({ range: "bytes=-50" });
    expect([status, headers.get("content-range")]).toEqual([206, "bytes 0-9/10"]);
    const versions = [headers.get("etag"), headers.get("last-modified"), "Fri, 01 Jan 2100 00:00:00 GMT", '"other"'];
    const statuses = versions.map(async (version) => (await ask({ range: "bytes=2-", "if-range": version })).status);
    expect(await Promise.all(statuses)).toEqual([206, 206, 200, 200]);
  });

  test.each([{ "if-none-match": "*" }, { "if-match": '"other"' }])(
    "a POST gets its file despite %j",
    async (headers) => {
      const app = newApp();
      app.post("/", () => reply.file(join(folder, "a %41#.txt")));
      const response = await (await start(app))("/", { method: "POST", headers });
      expect([response.status, await response.text()]).toEqual([200, "0123456789"]);
    },
  );

  test("a missing file or a folder is a 404", async () => {
    for (const path of [join(folder, "missing"), folder]) {
      expect(await answerOf(get({}, () => reply.file(path)))).toEqual({ status: 404, body: { detail: "Not Found" } });
    }
  });
});
