import { Readable } from "node:stream";
import { App, HttpError, reply, t } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";

const log = { fatal() {}, error() {}, warn() {}, info() {}, debug() {}, trace() {}, child: () => log };
const bytes = (text) => new TextEncoder().encode(text);
const Point = t.object({ x: t.int() });
const CSV = "text/csv; charset=utf-8";
const GEO = "application/geo+json";
const NDJSON = "application/x-ndjson";

const yielding = (...items) =>
  async function* () {
    yield* items;
  };

function appWith(options, handler) {
  const app = new App({ log });
  app.get("/", options, handler);
  return app;
}

async function sent(options, handler) {
  const response = await testClient(appWith(options, handler)).get("/");
  return [response.status, response.headers.get("content-type"), await response.text()];
}

test.each([
  ["a string", () => "a,é"],
  ["bytes", () => bytes("a,é")],
  ["an ArrayBuffer", async () => bytes("a,é").buffer],
  ["a Blob", () => new Blob(["a,é"], { type: "text/html" })],
  ["text and bytes from a generator", yielding("a", bytes(","), "é")],
  ["bytes and text from a generator", yielding(bytes("a"), ",é")],
  ["a Node stream", () => Readable.from(["a,", "é"])],
  ["a web stream", () => new Blob(["a,é"]).stream()],
  ["reply.stream", () => reply.stream(["a,", "é"])],
])("mediaType sends %s unchanged", async (_, handler) => {
  expect(await sent({ mediaType: "text/csv" }, handler)).toEqual([200, CSV, "a,é"]);
  expect(await sent({ mediaType: "image/png" }, handler)).toEqual([200, "image/png", "a,é"]);
  expect(await sent({ mediaType: GEO }, handler)).toEqual([200, GEO, "a,é"]);
});

test.each([
  ["nothing", { mediaType: "text/csv" }, () => {}, CSV, ""],
  ["an empty generator", { mediaType: "text/csv" }, yielding(), CSV, ""],
  ["a checked string", { mediaType: "text/csv", response: t.string() }, () => "a", CSV, "a"],
  ["an object under a JSON type", { mediaType: GEO }, () => ({ x: 1 }), GEO, '{"x":1}'],
  ["a filtered response", { mediaType: GEO, response: Point }, () => ({ x: 1, key: 2 }), GEO, '{"x":1}'],
  ["a string as JSON", { mediaType: GEO, format: "json" }, () => "a", GEO, '"a"'],
  ["filtered lines", { mediaType: NDJSON, response: Point }, yielding({ x: 1, key: 2 }), NDJSON, '{"x":1}\n'],
  ["values as lines", { mediaType: NDJSON }, yielding({ x: 1 }, "a"), NDJSON, '{"x":1}\n"a"\n'],
  ["lines written by hand", { mediaType: NDJSON }, yielding("1\n", "2\n"), NDJSON, "1\n2\n"],
  ["a range's default", { mediaType: "image/*" }, () => "a", "application/octet-stream", "a"],
  ["a reply of another type", { mediaType: "text/csv" }, () => reply.json(1), "application/json", "1"],
  ["a stream's own type", { mediaType: "text/csv" }, () => reply.stream(["a"], { mediaType: "a/b" }), "a/b", "a"],
  [
    "the type on ctx.response",
    { mediaType: "image/*" },
    (_, { response }) => {
      response.headers.set("content-type", "image/gif");
      return "a";
    },
    "image/gif",
    "a",
  ],
])("a route with mediaType sends %s", async (_, options, handler, type, body) => {
  expect(await sent(options, handler)).toEqual([200, type, body]);
});

test("a file takes the route's type in place of a guess", async () => {
  const [status, type] = await sent({ mediaType: "text/csv" }, () => reply.file(new URL(import.meta.url)));
  expect([status, type]).toEqual([200, CSV]);
});

test.each([
  ["an object", { mediaType: "text/csv" }, () => ({ a: 1 }), 500],
  ["a yielded object", { mediaType: "text/csv" }, yielding({ a: 1 }), 500],
  ["text in place of its response", { mediaType: GEO, response: Point }, () => '{"key":2}', 500],
  ["a missing file", { mediaType: "text/csv" }, () => reply.file("/no/such/file"), 404],
  ["an HttpError", { mediaType: "text/csv" }, () => Promise.reject(new HttpError(403)), 403],
  ["a missing parameter", { mediaType: "text/csv", params: { id: t.int() } }, () => "a", 422],
])("%s is an error, which does not get the route's type", async (_, options, handler, expected) => {
  const [status, type] = await sent(options, handler);
  expect(status).toBe(expected);
  expect(type).toMatch(/^application\/json|^text\/plain/);
});

test.each([
  [{ mediaType: "text/csv" }, { schema: { type: "string" } }],
  [{ mediaType: "image/svg+xml" }, { schema: { type: "string" } }],
  [{ mediaType: "image/png" }, { schema: { type: "string", format: "binary" } }],
  [{ mediaType: "application/yaml", format: "text" }, { schema: { type: "string" } }],
  [{ mediaType: GEO, response: t.int() }, { schema: { type: "integer" } }],
  [
    { mediaType: NDJSON, response: t.int() },
    { schema: { type: "string" }, "x-itemSchema": { type: "integer" } },
  ],
])("the document has only the route's type: case %#", (options, media) => {
  const { responses } = appWith(options, () => {}).openapi().paths["/"].get;
  expect(responses[200].content).toEqual({ [options.mediaType]: media });
});

test.each([
  [{ mediaType: "csv" }, 'mediaType is "csv". Give a type such as'],
  [{ mediaType: "" }, 'mediaType is ""'],
  [{ mediaType: "text/csv; a=\r\nb: c" }, "Give a type such as"],
  [{ mediaType: "text/csv", status: 204 }, "A 204 has no body. Remove mediaType"],
  [{ mediaType: "text/csv", response: Point }, 'written as JSON, but mediaType is "text/csv"'],
  [{ mediaType: "text/csv", format: "sse" }, "always text/event-stream"],
])("a mistake in mediaType stops start-up: case %#", (options, message) => {
  expect(() => appWith(options, () => {}).openapi()).toThrow(message);
});

test.each([
  ["its route's 3xx status", 302, () => reply.redirect("/a"), 302],
  ["its own status first", 302, () => reply.redirect("/a", { status: 307 }), 307],
  ["no status that is not a redirect", 201, () => reply.redirect("/a"), 307],
  ["no 304", 304, () => reply.redirect("/a"), 307],
  [
    "the status of ctx.response before its route's",
    302,
    (_, { response }) => {
      response.status = 303;
      return reply.redirect("/a");
    },
    303,
  ],
])("a redirect takes %s", async (_, status, handler, expected) => {
  expect(await sent({ status }, handler)).toEqual([expected, null, ""]);
});

test("a reply that is no redirect keeps its status on a route that redirects", async () => {
  expect((await sent({ status: 303 }, () => reply.html("Try again")))[0]).toBe(200);
});

test.each([
  [{ status: 302 }, undefined],
  [{ status: 300, response: t.int() }, { "application/json": { schema: { type: "integer" } } }],
])("a redirect is documented with a body only where it declares one: case %#", (options, content) => {
  expect(appWith(options, () => {}).openapi().paths["/"].get.responses[options.status].content).toEqual(content);
});
