// An app with every parameter source, kind of reply and middleware, called through the test client and a socket.
import assert from "node:assert/strict";
import {
  App,
  body,
  cookie,
  dependency,
  form,
  fresh,
  HttpError,
  header,
  model,
  query,
  RequestValidationError,
  Router,
  reply,
  ServerSentEvent,
  serve,
  status,
  t,
} from "typewell";
import { compress, cors, httpsRedirect, sessions, staticFiles, trustedHosts } from "typewell/middleware";
import { QueueUnavailableError, taskQueue } from "typewell/tasks";
import { templates } from "typewell/templates";
import { testClient } from "typewell/testing";

const FILES = new URL("files/", import.meta.url);
class Item extends model({ name: t.string({ minLength: 1 }), price: t.number() }) {}
class OutOfStock extends Error {}
class Taken extends HttpError {
  code = 7;
  type = "taken";
}

const events: string[] = [];
const app = new App({ title: "Shop", version: "1.2.3", limits: { bodySize: 1000 } });
const session = sessions({
  key: "a key for samples, which guards nothing at all",
  schema: t.object({ visits: t.int().default(0) }),
});
app.use(cors({ origins: ["https://web.test"] }));
app.use(compress({ minimumSize: 100, encodings: ["gzip"] }));
app.use(session);
app.use(async (ctx, next) => {
  ctx.state.shop = "north";
  const response = await next();
  response.headers.set("x-shop", "north");
  return response;
});
app.onStartup(() => events.push("startup"));
app.onShutdown(() => events.push("shutdown"));
app.onError(OutOfStock, () => reply.json({ left: 0 }, { status: status.CONFLICT }));
app.mount("/static", staticFiles(FILES));
app.mount("/other", () => new Response("other"));

let tickets = 0;
const ticket = dependency(() => ++tickets);
const db = dependency(async function* () {
  yield "real";
  events.push("closed");
});

const items = new Router({ prefix: "/items", tags: ["items"] });
items.get(
  "/{id}",
  {
    name: "item",
    params: {
      id: t.int(),
      tags: query(t.array(t.string()), { style: "comma" }),
      xTrace: header(t.string()),
      theme: cookie(t.string()),
    },
  },
  (args) => args,
);
items.post("/", { params: { item: Item }, response: Item.pick("name"), status: status.CREATED }, ({ item }, ctx) => {
  ctx.response.headers.set("location", ctx.urlFor("item", { id: 1 }));
  ctx.background((name) => events.push(name), item.name);
  return item;
});
items.put("/count", { params: { count: body(t.int(), { embed: true }) } }, ({ count }) => count + 1);
items.patch("/photo", { params: { title: form(t.string()), photo: t.file() } }, async ({ title, photo }) => [
  title,
  photo.name,
  await photo.text(),
]);
items.delete("/{id}", () => reply.empty());
app.include(items);

const pages = templates(FILES, { filters: { shout: (text: string) => text.toUpperCase() }, globals: { site: "Shop" } });
const TEXTS = {
  text: () => reply.text("plain"),
  html: () => reply.html("<p>"),
  file: () => reply.file(new URL("site.txt", FILES)),
  stream: () => reply.stream(["a", "b"]),
  long: () => reply.text("long".repeat(100)),
  redirect: () => reply.redirect("/page", { status: status.SEE_OTHER }),
};
for (const [name, handler] of Object.entries(TEXTS)) app.get(`/${name}`, { name }, handler);
const ERRORS = {
  taken: new Taken(400, "Taken"),
  stock: new OutOfStock(),
  queue: new QueueUnavailableError("Down"),
  invalid: new RequestValidationError([{ type: "missing", loc: ["query", "q"], msg: "Field required", input: null }]),
};
app.get("/errors/{name}", { params: { name: t.enum(["taken", "stock", "queue", "invalid"]) } }, ({ name }) => {
  throw ERRORS[name];
});
app.get("/page", (_, ctx) => pages.render(ctx, "hello.html", { name: "<ada>" }));
app.get("/visits", { params: { visit: session.current } }, ({ visit }) => ++visit.data.visits);
app.get("/uses", { params: { db, a: ticket, b: ticket, c: fresh(ticket) } }, ({ db, a, b, c }, ctx) => [
  db,
  b - a,
  c - a,
  ctx.state.shop,
]);
app.get("/events", { format: "sse", response: t.int() }, async function* () {
  yield new ServerSentEvent({ data: 1, event: "count" });
});
app.websocket("/double", { receive: t.int(), send: t.int() }, async (_, socket) => {
  for await (const number of socket) await socket.send(number * 2);
});
const double = taskQueue(app).task("double", { payload: t.int(), result: t.int() }, ({ payload }) => payload * 2);

const client = testClient(app);
async function expect(request: Promise<Response>, code: number, content?: unknown): Promise<Headers> {
  const response = await request;
  const text = await response.text();
  assert.equal(response.status, code, text);
  if (content !== undefined) assert.deepEqual(typeof content === "string" ? text : JSON.parse(text), content);
  return response.headers;
}

const headers = { "x-trace": "abc", cookie: "theme=dark", origin: "https://web.test" };
const got = await expect(client.get("/items/7?tags=a,b", { headers }), 200, {
  id: 7,
  tags: ["a", "b"],
  xTrace: "abc",
  theme: "dark",
});
assert.deepEqual([got.get("access-control-allow-origin"), got.get("x-shop")], ["https://web.test", "north"]);
const created = await expect(client.post("/items/", { json: { name: "Pen", price: "2" } }), 201, { name: "Pen" });
assert.match(`${created.get("location")}`, /\/items\/1$/);
await expect(client.post("/items/", { json: { name: "Pen", price: "low" } }), 422, {
  detail: [
    {
      type: "float_parsing",
      loc: ["body", "price"],
      msg: "Input should be a valid number, unable to parse string as a number",
      input: "low",
    },
  ],
});
await expect(client.post("/items/", { json: { name: "x".repeat(2000), price: 1 } }), 413);
await expect(client.put("/items/count", { json: { count: 1 } }), 200, 2);
await expect(
  client.patch("/items/photo", { form: { title: "Pen" }, files: { photo: new File(["dots"], "pen.png") } }),
  200,
  ["Pen", "pen.png", "dots"],
);
await expect(client.delete("/items/1"), 204, "");
await expect(client.head("/text"), 200, "");
await expect(client.options("/text"), 405);
await expect(client.get("/nowhere"), 404, { detail: "Not Found" });
await expect(client.get("/text"), 200, "plain");
await expect(client.get("/html"), 200, "<p>");
await expect(client.get("/file"), 200, "body { margin: 0 }\n");
await expect(client.get("/static/site.txt"), 200, "body { margin: 0 }\n");
await expect(client.get("/stream"), 200, "ab");
await expect(client.get("/other/path"), 200, "other");
await expect(client.get("/page"), 200, "Hello, &lt;ADA&gt; from Shop");
await expect(client.get("/errors/taken"), 400, { detail: "Taken" });
await expect(client.get("/errors/stock"), 409, { left: 0 });
await expect(client.get("/errors/invalid"), 422);
await expect(client.get("/errors/queue"), 503);
await expect(client.get("/visits"), 200, 1);
await expect(client.get("/visits"), 200, 2);
await expect(client.get("/uses"), 200, ["real", 0, 1, "north"]);
const undo = app.override(
  db,
  dependency(() => "fake"),
);
assert.equal(await app.resolve({ db }, ({ db }) => db), "fake");
undo();
assert.match(await (await client.get("/events")).text(), /event: count\ndata: 1\n\n/);
assert.equal(app.openapi().info.version, "1.2.3");
assert.deepEqual(app.openapi().paths["/items/"].post.tags, ["items"]);
await expect(client.get("/docs"), 200);

const socket = await client.websocket("/double");
socket.send(21);
assert.equal(await socket.receiveJson(), 42);
await socket.close();

const id = await double.enqueue(4);
while ((await double.status(id))?.status !== "succeeded") await new Promise((resolve) => setTimeout(resolve, 10));
assert.equal((await double.status(id))?.result, 8);
await client.close();
assert.deepEqual(events, ["startup", "Pen", "closed", "shutdown"]);

const server = await serve(app, { port: 0, logLevel: "silent" });
assert.equal((await expect(fetch(`${server.url}/long`), 200, "long".repeat(100))).get("content-encoding"), "gzip");
assert.equal((await expect(fetch(`${server.url}/redirect`, { redirect: "manual" }), 303)).get("location"), "/page");
await server.close();

const guarded = new App();
guarded.use(trustedHosts(["shop.test"]));
guarded.use(httpsRedirect());
await expect(guarded.fetch(new Request("https://other.test/")), 400);
assert.equal(
  (await expect(guarded.fetch(new Request("http://shop.test/a")), 307)).get("location"),
  "https://shop.test/a",
);
await guarded.close();
console.log("ok");
