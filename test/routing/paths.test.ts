import { App, Router, t } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { answerOf, issuesOf, newApp, onEachTransport } from "../support/transports.js";

function appWith(paths) {
  const app = newApp();
  for (const path of paths) app.get(path, (args) => ({ path, ...args }));
  return app;
}

onEachTransport((start) => {
  const paths = [
    "/{rest:path}",
    "/a/{x}",
    "/a/{x}/c",
    "/a/b",
    "/a/b/d",
    "/f/{name}.{ext}",
    "/f/{name}.json",
    "/w/{page:path}/edit",
    "/é ü",
  ];

  test.each([
    ["/a/b", { path: "/a/b" }],
    ["/a/%62", { path: "/a/b" }],
    ["/a/z", { path: "/a/{x}", x: "z" }],
    ["/a/b/c", { path: "/a/{x}/c", x: "b" }],
    ["/a/b%2Fd", { path: "/a/{x}", x: "b/d" }],
    ["/a/100%", { path: "/a/{x}", x: "100%" }],
    ["/a/%2541", { path: "/a/{x}", x: "%41" }],
    ["/a/b/e", { path: "/{rest:path}", rest: "a/b/e" }],
    ["/a/", { path: "/{rest:path}", rest: "a/" }],
    ["/f/a.tar.gz", { path: "/f/{name}.{ext}", name: "a.tar", ext: "gz" }],
    ["/f/a%2520b.json", { path: "/f/{name}.json", name: "a%20b" }],
    ["/f/.json", { path: "/{rest:path}", rest: "f/.json" }],
    ["/w/a/b/edit", { path: "/w/{page:path}/edit", page: "a/b" }],
    ["/%C3%A9%20%C3%BC", { path: "/é ü" }],
    ["/", { path: "/{rest:path}", rest: "" }],
  ])("%s goes to the most specific route, in either order", async (target, expected) => {
    for (const order of [paths, paths.toReversed()]) {
      const send = await start(appWith(order));
      expect(await answerOf(send(target))).toEqual({ status: 200, body: expected });
    }
  });

  test("a fixed segment gives way to a parameter where it lacks the method", async () => {
    const app = appWith(["/users/{name}"]);
    app.post("/users/me", () => "posted");
    const send = await start(app);
    expect((await answerOf(send("/users/me"))).body.name).toBe("me");
    const refused = await send("/users/me", { method: "DELETE" });
    expect([refused.status, refused.headers.get("allow")]).toEqual([405, "POST, GET, HEAD"]);
    expect(await refused.json()).toEqual({ detail: "Method Not Allowed" });
  });

  test("HEAD has the headers of GET and no body, unless it has a route of its own", async () => {
    const app = newApp();
    app.get("/a", () => "é");
    app.get("/b", () => "b");
    app.head("/b", { status: 204 }, () => {});
    const send = await start(app);
    const head = await send("/a", { method: "HEAD" });
    expect([head.status, head.headers.get("content-length"), await head.text()]).toEqual([200, "4", ""]);
    expect((await send("/b", { method: "HEAD" })).status).toBe(204);
  });

  test("a fixed GET answers HEAD before a HEAD route with a parameter does", async () => {
    const app = newApp();
    app.head("/{name}/{part}", { status: 204 }, () => {});
    app.get("/me/photo", () => "");
    app.get("/us/{part}", () => "");
    const send = await start(app);
    const statuses = ["/me/photo", "/us/photo", "/ada/photo"].map(
      async (path) => (await send(path, { method: "HEAD" })).status,
    );
    expect(await Promise.all(statuses)).toEqual([200, 200, 204]);
  });

  test.each([
    ["/a/?x=1&y=%20", "/a?x=1&y=%20"],
    ["/b", "/b/"],
    ["/a///", "/a"],
  ])("%s is redirected to %s", async (target, location) => {
    const response = await (await start(appWith(["/a", "/b/"])))(target);
    expect([response.status, response.headers.get("location")]).toEqual([307, location]);
  });

  test("the slash redirect never names another host", async () => {
    const send = await start(appWith(["/{page:path}/edit"]));
    expect((await send("//other.test/edit/")).status).toBe(404);
  });

  test("escapes that are not UTF-8 are refused by their place", async () => {
    const app = newApp();
    app.get("/{name}", { params: { q: t.string().optional() } }, (args) => args);
    const send = await start(app);
    expect(await issuesOf(send("/%FF"))).toEqual(["string_unicode path.name"]);
    expect(await issuesOf(send("/a?q=%C3"))).toEqual(["string_unicode query.q"]);
    expect(await issuesOf(send("/a?%ED%A0%80=1"))).toEqual(["string_unicode query.%ED%A0%80"]);
  });
});

test("routers nest, and routes that are added later are found too", async () => {
  const app = newApp();
  const outer = new Router({ prefix: "/outer/" });
  const inner = new Router({ prefix: "/{owner}" });
  app.include(outer, { prefix: "/v1" });
  app.include(outer, { prefix: "/v2" });
  outer.include(inner);
  inner.get("", (args) => args);
  const client = testClient(app);
  expect(await (await client.get("/v1/outer/ada")).json()).toEqual({ owner: "ada" });
  inner.get("/late", () => "late");
  expect(await (await client.get("/v2/outer/ada/late")).json()).toBe("late");
  expect(() => inner.include(outer)).toThrow("cannot include itself");
});

test("urlFor escapes its values, and puts those without a place in the query", async () => {
  const app = newApp({ rootPath: "/api" });
  const sub = new App();
  sub.get("/where", { name: "where" }, (_, { urlFor }) => [urlFor("where"), urlFor("file", { path: "//a b/c" })]);
  app.mount("/sub", sub, { name: "sub" });
  app.get("/items/{id}", function item() {});
  app.get("/{path:path}/raw", { name: "file" }, () => {});
  app.get("/links", (_, { urlFor }) => [
    urlFor("item", { id: "a/b?", q: "x&y", none: undefined }),
    urlFor("sub:where"),
  ]);
  app.get("/unknown", (_, { urlFor }) => urlFor("nothing"));
  app.get("/dots", (_, { urlFor }) => urlFor("item", { id: ".." }));
  app.get("/incomplete", (_, { urlFor }) => urlFor("item"));
  const client = testClient(app);
  expect(await (await client.get("/links")).json()).toEqual(["/api/items/a%2Fb%3F?q=x%26y", "/api/sub/where"]);
  expect(await (await client.get("/sub/where")).json()).toEqual(["/api/sub/where", "/api/a%20b/c/raw"]);
  await client.get("/unknown");
  await client.get("/incomplete");
  await client.get("/dots");
  expect(app.log.errors()).toEqual([
    expect.stringContaining('named "nothing"'),
    expect.stringContaining("a value for {id}"),
    expect.stringContaining("cannot stand in a path"),
  ]);
});
