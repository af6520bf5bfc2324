import { form, model, reply, t } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";

class Order extends model({ orderId: t.bigint() }, { aliases: "snake_case" }) {}

const app = newApp();
app.get("/query", (_, { request }) => [...request.url.searchParams]);
app.post("/raw", async (_, { request }) => [request.headers.get("content-type"), await request.text()]);
app.post("/files", { params: { files: t.array(t.file()), note: form(t.string()) } }, ({ files, note }) => [
  note,
  files.map(({ name, size }) => `${name} ${size}`),
]);
app.get("/login", (_, { response }) => {
  response.setCookie("session", "a b");
  response.setCookie("admin", "1", { path: "/admin" });
  return reply.redirect("/cookies");
});
app.get("/logout", (_, { response }) => response.deleteCookie("session"));
for (const path of ["/cookies", "/admin/cookies"]) app.get(path, (_, { request }) => request.cookies);

const json = async (response) => (await response).json();

test("a query takes lists and dates, and adds to the path's", async () => {
  const query = { a: [1, "é&"], at: new Date(0), none: undefined, nil: null, no: false };
  expect(await json(testClient(app).get("/query?z=0", { query }))).toEqual([
    ["z", "0"],
    ["a", "1"],
    ["a", "é&"],
    ["at", "1970-01-01T00:00:00.000Z"],
    ["no", "false"],
  ]);
});

test.each([
  [{ json: new Order({ orderId: 2n ** 64n }) }, "application/json", '{"order_id":18446744073709551616}'],
  [{ json: null }, "application/json", "null"],
  [{ form: { a: ["1", "é"] } }, "application/x-www-form-urlencoded;charset=UTF-8", "a=1&a=%C3%A9"],
  [{ body: "<a/>", headers: { "Content-Type": "text/xml" } }, "text/xml", "<a/>"],
])("body %# is sent with its type", async (request, ...expected) => {
  expect(await json(testClient(app).post("/raw", request))).toEqual(expected);
});

test("files go beside form fields, and two bodies are refused", async () => {
  const client = testClient(app);
  const files = { files: [new File(["abc"], "é.txt"), new Uint8Array(2), "a"] };
  expect(await json(client.post("/files", { files, form: { note: "hi" } }))).toEqual([
    "hi",
    ["é.txt 3", "files 2", "files 1"],
  ]);
  await expect(client.post("/files", { files, json: 1 })).rejects.toThrow("one body");
});

test("each client keeps its own cookies, by path and until they are deleted", async () => {
  const client = testClient(app);
  expect((await client.get("/login")).status).toBe(307);
  expect(await json(client.get("/cookies"))).toEqual({ session: "a b" });
  expect(await json(client.get("/admin/cookies", { headers: { cookie: "session=mine" } }))).toEqual({
    session: "mine",
    admin: "1",
  });
  expect(await json(testClient(app).get("/cookies"))).toEqual({});
  await client.get("/logout");
  expect(await json(client.get("/cookies"))).toEqual({});
});

test("a request has a length and a client, as one from the network does", async () => {
  const app = newApp();
  app.post("/", async (_, { request }) => [
    Number(request.headers.get("content-length")) === (await request.bytes()).length,
    request.client?.host,
  ]);
  const client = testClient(app);
  for (const request of [{ json: "é" }, { files: { a: "text" } }])
    expect(await (await client.post("/", request)).json()).toEqual([true, "testclient"]);
  await expect(client.get("items")).rejects.toThrow('"items" is not a path');
});

test("a client's headers go with each request and handshake, unless that has its own", async () => {
  const app = newApp();
  const seen = ({ request: { headers } }) => ["x-token", "x-shop", "cookie"].map((name) => headers.get(name));
  app.get("/", (_, ctx) => {
    ctx.response.setCookie("visit", "1");
    return seen(ctx);
  });
  app.websocket("/socket", (_, socket, ctx) => socket.send(JSON.stringify(seen(ctx))));
  const client = testClient(app, { headers: { "X-Token": "a", "X-Shop": "b", Cookie: "theme=dark" } });
  expect(await (await client.get("/", { headers: { "x-token": "own" } })).json()).toEqual(["own", "b", "theme=dark"]);
  expect(await (await client.websocket("/socket")).receiveJson()).toEqual(["a", "b", "visit=1; theme=dark"]);
});

test("an unknown option of a client is rejected", () => {
  expect(() => testClient(newApp(), { header: {} })).toThrow('testClient: "header" is not an option');
});
