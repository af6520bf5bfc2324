import { dependency, HttpError, header, t } from "typewell";
import { staticFiles } from "typewell/middleware";
import { fromNode } from "typewell/node";
import { testClient } from "typewell/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support/folder-with.js";
import { newApp } from "../support/transports.js";

function clientOf(app) {
  const client = testClient(app);
  onTestFinished(() => client.close());
  return client;
}

function appWith(path) {
  const app = newApp();
  app.get(path, { name: "page" }, () => "found");
  return app;
}

const found = (isFound) => new Response('"found"', { status: isFound ? 200 : 404 });

/** Each kind of target, with something at `path` alone. */
const TARGETS = [
  ["an app", appWith],
  ["static files", (path) => staticFiles(folderWith({ [path.slice(1)]: '"found"' }))],
  ["a fetch handler", (path) => (request) => found(new URL(request.url).pathname === path)],
  ["fromNode", (path) => fromNode((req, res, next) => (req.url === path ? res.end('"found"') : next()))],
];

const admin = dependency({ token: header(t.string()) }, ({ token }, { response }) => {
  if (token !== "secret") throw new HttpError(403);
  response.headers.set("x-guard", "passed");
});

describe.each(TARGETS)("%s", (_, targetWith) => {
  test("with stripPrefix false, sees the whole path", async () => {
    const app = newApp();
    app.mount("/inner", targetWith("/inner/page"), { stripPrefix: false });
    const client = clientOf(app);
    expect(await (await client.get("/inner/page")).json()).toBe("found");
    expect((await client.get("/inner/inner/page")).status).toBe(404);
  });

  test("is guarded by dependencies, which can be overridden", async () => {
    const app = newApp();
    app.mount("/inner", targetWith("/page"), { dependencies: [admin] });
    const client = clientOf(app);
    expect((await client.get("/inner/page")).status).toBe(422);
    expect((await client.delete("/inner/none", { headers: { token: "guess" } })).status).toBe(403);
    const response = await client.get("/inner/page", { headers: { token: "secret" } });
    expect([await response.json(), response.headers.get("x-guard")]).toEqual(["found", "passed"]);
    app.override(
      admin,
      dependency(() => {}),
    );
    expect((await client.get("/inner/page")).status).toBe(200);
  });
});

test("with stripPrefix false, the mount's own path is not redirected, and a longer name is not its", async () => {
  const app = newApp({ rootPath: "/api" });
  const echo = async (request) => Response.json([new URL(request.url).pathname, await request.text()]);
  app.mount("/graphql", echo, { stripPrefix: false });
  const client = clientOf(app);
  expect(await (await client.post("/graphql", { body: "query" })).json()).toEqual(["/api/graphql", "query"]);
  expect((await client.get("/graphql2")).status).toBe(404);
});

test("with stripPrefix false, links and ctx.route have the prefix once", async () => {
  const app = newApp();
  const inner = appWith("/inner/page");
  inner.get("/inner/route", (_, { route, urlFor }) => [route.path, urlFor("page"), urlFor("inner:page")]);
  app.mount("/inner", inner, { stripPrefix: false, name: "inner" });
  expect(await (await clientOf(app).get("/inner/route")).json()).toEqual([
    "/inner/route",
    "/inner/page",
    "/inner/page",
  ]);
});

test("a guard's dependencies open with the app or the request, and close after the mount's stream", async () => {
  const events = [];
  const opening = (name) =>
    function* () {
      events.push(`open ${name}`);
      yield;
      events.push(`close ${name}`);
    };
  const inner = newApp();
  inner.get("/lines", async function* () {
    yield 1;
    events.push("streamed");
  });
  const app = newApp();
  const dependencies = [dependency(opening("pool"), { scope: "app" }), dependency(opening("session"))];
  app.mount("/inner", inner, { dependencies });
  const client = clientOf(app);
  await client.get("/none");
  expect(events).toEqual(["open pool"]);
  await (await client.get("/inner/lines")).text();
  await client.close();
  expect(events).toEqual(["open pool", "open session", "streamed", "close session", "close pool"]);
});

test("a guard covers a mounted app's WebSockets", async () => {
  const inner = newApp();
  inner.websocket("/ws", (_, socket) => socket.send("hello"));
  const app = newApp();
  app.mount("/inner", inner, { dependencies: [admin] });
  const client = clientOf(app);
  await expect(client.websocket("/inner/ws", { headers: { token: "guess" } })).rejects.toMatchObject({ status: 403 });
  expect(await (await client.websocket("/inner/ws", { headers: { token: "secret" } })).receive()).toBe("hello");
});

test.each([
  [{ stripPrefix: "no" }, "stripPrefix is true or false"],
  [{ dependencies: admin }, "dependencies takes a list"],
  [{ dependencies: [() => {}] }, "mount /inner: "],
])("the options %o are rejected before the first request", (options, message) => {
  const app = newApp();
  expect(() => {
    app.mount("/inner", appWith("/page"), options);
    app.openapi();
  }).toThrow(message);
});
