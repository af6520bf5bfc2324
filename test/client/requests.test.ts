import { describe, expect, test } from "vitest";
import { AT, fullApp } from "./apps.js";
import { clientOf, moduleOf, urlOf } from "./support.js";

const meta = { at: AT, serial: 2n ** 70n + 1n };
const metaText = `{"at":"${AT.toISOString()}","serial":${meta.serial}}`;
const bytes = Uint8Array.of(0, 255, 10);
const filter = { name: "a&b", range: { from: AT, sizes: [1, 2] } };
const item = { id: 1, name: "Tea", created_at: AT };

describe.each(["app.fetch", "a socket"])("through %s", (way) => {
  test.each([
    ["aliases and dates", "put /items/{id}", { path: { id: 1 }, body: item }, { ...item, tags: [] }],
    [
      "each parameter style",
      "get /styles",
      {
        query: { words: ["a,b", "é +"], filter, id: [1n, 2n ** 64n] },
        headers: { "x-sizes": [1, 2] },
        cookies: { theme: "a; b=é" },
      },
      { words: ["a,b", "é +"], filter, ids: [1n, 2n ** 64n], xSizes: [1, 2], theme: "a; b=é" },
    ],
    [
      "a record as the query",
      "get /any-query",
      { query: { constructor: "1", "a=b": "#", gone: undefined } },
      { constructor: "1", "a=b": "#" },
    ],
    ["a path with slashes", "get /files/{name}", { path: { name: "a b/c?d#%" } }, "a b/c?d#%"],
    ["a slash in one segment", "get /städte/{name}", { path: { name: "../$&" } }, "../$&"],
    [
      "a file beside a JSON part",
      "post /uploads",
      { body: { file: new File(["hé"], "a.txt"), meta, tags: ["x", "y"] } },
      { name: "a.txt", text: "hé", meta, tags: ["x", "y"] },
    ],
    ["bytes in a form model", "post /avatars", { body: { image: bytes, alt: "me" } }, [...bytes]],
    [
      "a model with a file beside a field",
      "post /mails",
      { body: { to: "a", file: new File([], "b"), note: "c" } },
      ["a", "b", "c"],
    ],
    ["a URL-encoded form", "post /form", { body: { at: AT, meta } }, { at: AT, meta }],
    ["a GET to a route of several methods", "get /search", { query: { text: "a" } }, "a"],
    ["a POST to it", "post /search", { query: { text: "a" } }, "a"],
    [
      "the first of several aliases, an excluded field and JSON as text",
      "post /accounts",
      { body: { login: "ada", pin: 1n, database: "redis://a,b", extra: metaText } },
      { name: "ada", database: "redis://a,b", extra: meta },
    ],
    ["JSON as text in a form", "post /settings", { body: { extra: metaText } }, meta],
    ["raw text", "post /csv", { body: "a,b\n" }, ["a,b\n", "text/csv"]],
    [
      "a Blob with its own type",
      "post /image",
      { body: new Blob([bytes], { type: "image/png" }) },
      [[...bytes], "image/png"],
    ],
    [
      "bytes with the caller's type",
      "post /image",
      { body: bytes, headers: { "Content-Type": "image/gif" } },
      [[...bytes], "image/gif"],
    ],
    ["bytes as the whole body", "post /bytes", { body: bytes }, [...bytes]],
    [
      "JSON of another media type",
      "patch /merge",
      { body: { name: "a" } },
      [{ name: "a" }, "application/merge-patch+json"],
    ],
    [
      "credentials",
      "get /private",
      { query: { api_key: "k" }, headers: { authorization: "Bearer t" } },
      { token: "t", key: "k" },
    ],
    ["a call to a mounted app", "get /v2/items/{id}", { path: { id: 1 } }, { ...item, tags: [] }],
  ])("it sends %s", async (_, route, input, data) => {
    const app = fullApp();
    const api = await clientOf(app, way === "a socket" ? { baseUrl: await urlOf(app), fetch: undefined } : {});
    const [method, path] = route.split(" ");
    const { response, ...result } = await api[method](path, input);
    expect(result).toEqual({ ok: true, status: 200, data });
  });
});

/** A client that keeps its requests, and sends none. */
async function recording(options) {
  const requests = [];
  const fetch = (request) => requests.push(request) && new Response();
  return { requests, api: await clientOf(fullApp(), { fetch, ...options }) };
}

test.each([
  ["http://localhost:1", "http://localhost:1/items/1"],
  ["http://localhost/", "http://localhost/items/1"],
  ["http://localhost/api", "http://localhost/api/items/1"],
  ["http://localhost/api/v1/", "http://localhost/api/v1/items/1"],
  [new URL("http://localhost/api/"), "http://localhost/api/items/1"],
  ["/api", "http://localhost/api/items/1"],
])("the baseUrl %s keeps its prefix, with one slash after it", async (baseUrl, url) => {
  const { api, requests } = await recording({ baseUrl });
  await api.get("/items/{id}", { path: { id: 1 } });
  expect(requests[0].url).toBe(url);
});

test("outside a browser, a missing baseUrl is named", async () => {
  const { createClient } = await moduleOf(fullApp());
  await expect(createClient().get("/items")).rejects.toThrow("createClient needs a baseUrl");
});

test.each([
  ["/items/{id}", { id: ".." }, 'cannot have "." or ".."'],
  ["/files/{name}", { name: "a/../../items" }, 'cannot have "." or ".."'],
  ["/items/{id}", { id: "" }, "/items/{id} needs a value for {id}"],
  ["/items/{id}", {}, "/items/{id} needs a value for {id}"],
])("%s with %o, which would reach another route, is not sent", async (template, path, message) => {
  const { api, requests } = await recording();
  await expect(api.get(template, { path })).rejects.toThrow(message);
  expect(requests).toEqual([]);
});

test("the client's headers are made for each request, and a call's own replace or remove them", async () => {
  let count = 0;
  const headers = async () => ({ "X-Count": ++count, "x-a": "shared", "x-b": "shared" });
  const { api, requests } = await recording({ headers, credentials: "include" });
  await api.get("/items", { headers: new Headers({ "X-A": "own" }) });
  await api.get("/items", { headers: { "x-b": undefined } });
  expect(requests.map(({ headers }) => Object.fromEntries(headers))).toEqual([
    { "x-count": "1", "x-a": "own", "x-b": "shared" },
    { "x-count": "2", "x-a": "shared" },
  ]);
  expect(requests[0].credentials).toBe("include");
});

test.each([
  ["the client's", { headers: { "Content-Type": "application/json" } }, {}],
  ["a call's", {}, { headers: { "Content-Type": "multipart/form-data" } }],
])("%s Content-Type does not take the boundary from a multipart body", async (_, options, input) => {
  const api = await clientOf(fullApp(), options);
  const { data } = await api.post("/uploads", { ...input, body: { file: new Blob(["a"]), meta } });
  expect(data.text).toBe("a");
});

test("an abort and a network failure reject", async () => {
  const app = fullApp();
  const controller = new AbortController();
  app.get(
    "/slow",
    (_, { signal }) =>
      new Promise((resolve) => {
        signal.addEventListener("abort", () => resolve(null));
        controller.abort();
      }),
  );
  const api = await clientOf(app, { baseUrl: await urlOf(app), fetch: undefined });
  await expect(api.get("/slow", { signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
  const offline = await clientOf(fullApp(), { fetch: () => Promise.reject(new TypeError("fetch failed")) });
  await expect(offline.get("/items")).rejects.toThrow("fetch failed");
});
