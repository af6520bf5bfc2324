import fc from "fast-check";
import { cookie, form, header, query, t } from "typewell";
import { expect, test } from "vitest";
import { splitList } from "../../../src/http/headers.js";
import { NO_REQUEST } from "../../../src/http/request/incoming.js";
import { parsePairs } from "../../../src/http/url.js";
import { newApp } from "../../support/transports.js";

const SEEDED = { seed: 20_260_101, numRuns: 1000 };
const text = fc.string({ unit: "grapheme" });
const noise = (...pieces) =>
  fc
    .array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 2 })), { maxLength: 24 })
    .map((parts) => parts.join(""));
const ESCAPES = ["%", "%F", "%FF", "%C3", "%A9", "%2F", "%00", "\xe9", "+", "__proto__", "constructor"];

const app = newApp();
const anything = t.record(t.string(), t.unknown());
app.get("/p/{a}/{b}-{c}.x/{rest:path}", (args) => args);
app.get("/p/{a}", { params: { a: t.union([t.int(), t.datetime(), t.duration()]) } }, (args) => args);
app.get(
  "/q",
  {
    params: {
      a: query(t.array(t.string()).optional(), { style: "comma" }),
      d: query(anything.optional(), { style: "deepObject" }),
      all: query(anything),
    },
  },
  (args) => args,
);
app.get("/h", { params: { a: header(t.array(t.string())), c: cookie(anything) } }, (args, { request }) => [
  args,
  request.cookies,
]);
app.get(
  "/d",
  {
    params: {
      at: t.datetime().optional(),
      on: t.date().optional(),
      time: t.time().optional(),
      span: t.duration().optional(),
    },
  },
  (args) => args,
);
app.post("/f", { params: { a: form(t.array(t.string()).optional()), file: t.file().optional() } }, ({ a }) => ({ a }));

/** Goes under the transports, whose own parsers would refuse or mend much of this input first. */
async function ask(target, headers = {}, chunks = []) {
  const read = async (sink) => {
    for (const chunk of chunks) await sink(Buffer.from(chunk, "latin1"));
  };
  const method = target === "/f" ? "POST" : "GET";
  const exchange = app.runtime.open({
    ...NO_REQUEST,
    method,
    target,
    read,
    header: (name) => headers[name],
    headerLines: () => Object.entries(headers).flat(),
  });
  const answer = await app.runtime.handle(exchange);
  const body = Buffer.from(await answer.bytes()).toString();
  await exchange.finish();
  expect(app.log.errors()).toEqual([]);
  expect(answer.status).toBeLessThan(500);
  return { status: answer.status, location: answer.headers.get("location"), body: body && JSON.parse(body) };
}

const holds = (arbitrary, check) =>
  fc.assert(
    fc.asyncProperty(arbitrary, async (value) => void (await check(value))),
    SEEDED,
  );

test("no path is a 500, and no redirect leaves the host", () =>
  holds(noise(...ESCAPES, "/", "/p/", "-", ".x", "\\"), async (path) => {
    for (const target of [`/${path}`, `/p/${path}`])
      expect((await ask(target)).location ?? "/").toMatch(/^\/(?![/\\])/);
  }));

test("any text survives a path", () =>
  holds(fc.tuple(text, text), async ([a, b]) => {
    const { body } = await ask(
      `/p/${encodeURIComponent(`.${a}`)}/${encodeURIComponent(`.${b}`)}-c.x/${encodeURIComponent(a)}`,
    );
    expect(body).toEqual({ a: `.${a}`, b: `.${b}`, c: "c", rest: a });
  }));

test("no query is a 500", () =>
  holds(noise(...ESCAPES, "&", "=", "a=", ",", "d[", "]", "][", "[]"), (search) => ask(`/q?${search}`)));

test("a query reads as URLSearchParams wrote it", () =>
  holds(fc.array(fc.tuple(fc.oneof(fc.constant("k"), text), text)), (pairs) => {
    const written = new URLSearchParams(pairs);
    expect([...parsePairs(`${written}`, "query")]).toEqual(
      [...new Set(written.keys())].map((key) => [key, written.getAll(key)]),
    );
  }));

test("no header list or cookie is a 500", () =>
  holds(noise(...ESCAPES, ",", '"', "\\", "\\377", ";", "=", " "), (value) => ask("/h", { a: value, cookie: value })));

test("quoted items survive a header list", () =>
  holds(fc.array(fc.string().map((item) => JSON.stringify(item))), (items) =>
    expect(splitList(items.join(" , "))).toEqual(items),
  ));

test("no date, time or duration is a 500", () =>
  holds(
    noise(
      "2024-02-29",
      "0000",
      "9999-12-31",
      "T",
      "23:59",
      ":60",
      ".999999999",
      "Z",
      "-23:59",
      "P",
      "1e308",
      "9".repeat(30),
      "D",
      "-",
    ),
    (value) => ask(`/d?${["at", "on", "time", "span"].map((key) => `${key}=${encodeURIComponent(value)}`).join("&")}`),
  ));

test("no URL-encoded form is a 500", () =>
  holds(
    fc.tuple(
      noise(...ESCAPES, "&", "=", "a=", "file="),
      fc.constantFrom("", "; charset=utf-16", "; charset=shift_jis", "; charset=x"),
    ),
    ([content, charset]) => ask("/f", { "content-type": `application/x-www-form-urlencoded${charset}` }, [content]),
  ));

const MULTIPART = { "content-type": "multipart/form-data; boundary=B" };
const DISPOSITION = 'Content-Disposition: form-data; name="a"';

test("no multipart body is a 500 or a hang", () =>
  holds(
    fc.array(
      noise(
        "--B",
        "--B\r\n",
        "\r\n--B\r\n",
        "\r\n--B--",
        "--",
        "\r\n",
        "\r\n\r\n",
        DISPOSITION,
        `${DISPOSITION}\r\n\r\n`,
        '; filename="x"',
        "\xff",
      ),
      { maxLength: 3 },
    ),
    (chunks) => ask("/f", MULTIPART, chunks),
  ));

test("a multipart body reads the same wherever its chunks end, and is refused wherever it is cut", () =>
  holds(fc.tuple(fc.array(text, { minLength: 1, maxLength: 3 }), fc.nat()), async ([texts, at]) => {
    const values = texts.map((each) => `.${each}`);
    const content = Buffer.from(
      `${values.map((value) => `--B\r\n${DISPOSITION}\r\n\r\n${value}\r\n`).join("")}--B--`,
    ).toString("latin1");
    const cut = at % content.length;
    expect((await ask("/f", MULTIPART, [content.slice(0, cut), content.slice(cut)])).body).toEqual({ a: values });
    if (cut > 0) expect((await ask("/f", MULTIPART, [content.slice(0, cut)])).status).toBe(400);
  }));
