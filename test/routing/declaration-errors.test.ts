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
  Router,
  reply,
  ServerSentEvent,
  serve,
  t,
} from "typewell";
import { cors, httpsRedirect, sessions } from "typewell/middleware";
import { requiredScopes, scoped, verifyJwt } from "typewell/security";
import { testClient } from "typewell/testing";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";

class Item extends model({ name: t.string() }) {}
class Nested extends model({ item: Item }) {}
const handler = () => {};
const short = dependency(handler);
const named = (fields = {}) => model(fields, { name: "Twin" });

test.each([
  [
    "GET",
    "/items/{id}",
    { params: { item: Item } },
    'GET /items/{id}: "item" is a body, but GET has none. Use query(Item) or POST.',
  ],
  ["GET", "/a", { dependencies: [dependency({ f: form(t.int()) }, handler)] }, '"f" is a body, but GET has none'],
  ["POST", "/a", { params: { x: t.unknown() } }, 'POST /a: It is not clear where "x" comes from. Mark it'],
  ["POST", "/a", { params: { x: t.union([t.int(), Item]) } }, 'where "x" comes from'],
  ["POST", "/a", { params: { x: z.string() } }, 'where "x" comes from'],
  [
    "POST",
    "/a",
    { params: { item: Item, file: t.file() } },
    '"file" is part of a form, but "item" is a JSON body. Use form(…)',
  ],
  ["POST", "/a", { params: { x: body(t.file()) } }, "only a form can send"],
  ["POST", "/a", { params: { x: model({ file: t.file() }) } }, "only a form can send"],
  ["POST", "/a", { params: { x: body(t.string(), { mediaType: "text/xml" }), item: Item } }, '"x" is the raw body'],
  [
    "GET",
    "/a",
    { params: { x: query(Nested) } },
    '"x.item" holds objects, which a query cannot. Use { style: "deepObject" }',
  ],
  ["GET", "/a", { params: { x: cookie(t.array(Item)) } }, '"x" holds objects, which a cookie cannot'],
  ["GET", "/a", { params: { x: query(t.int(), { style: "deepObject" }) } }, "is a deepObject, but not an object"],
  ["GET", "/{x}", { params: { x: Item } }, '"x" is in the path, which holds only single values'],
  ["GET", "/{x}", { params: { x: header(t.int()) } }, '"x" is in the path, but is marked header()'],
  ["GET", "/a", { params: { x: t.int } }, 'The parameter "x" is not a schema. Call it'],
  ["GET", "/a", { params: { x: undefined } }, 'The parameter "x" is not a schema'],
  ["GET", "/a", { response: { name: t.string() } }, "The response is not a schema"],
  ["GET", "/a", { response: v.pipe(v.string(), v.transform(Number)) }, "JSON Schema"],
  ["GET", "/a", { response: Item, status: 204 }, "A 204 has no body"],
  ["GET", "/a", { status: 99 }, "not 99"],
  ["GET", "/a", { format: "xml" }, 'format is "xml". Use one of "json", "text"'],
  ["GET", "/a", { id: t.int() }, '"id" is not an option. Parameters go under params'],
  ["GET", "/a", { send: Item }, '"send" is not an option'],
  ["WEBSOCKET", "/a", { response: Item }, '"response" is not an option'],
  ["GET", "/a", { response: Item, dump: { exlude: ["name"] } }, 'dump: "exlude" is not an option'],
  [
    "GET",
    "/a",
    { response: t.array(Item), dump: { exclude: ["nmae"] } },
    'dump excludes "nmae", but the response has no',
  ],
  ["GET", "/a", { response: t.object({ a: Item.orNull() }), dump: { exclude: { a: ["x"] } } }, 'dump excludes "x"'],
  ["GET", "/{id}", { params: { id: short } }, "{id} is in the path, but nothing reads it"],
  ["GET", "/a", { limits: { size: 1 } }, '"size" is not a limit'],
  ["GET", "/a", { limits: { bodySize: "1mb" } }, "bodySize must be a number"],
  ["GET", "/a", { dependencies: [handler] }, "dependencies[0] is not a dependency"],
  [
    "POST",
    "/a",
    { params: { a: named() }, response: named({ id: t.int() }) },
    'Two models have the option { name: "Twin" }',
  ],
  ["POST", "/a", { params: { a: t.union([Item, Nested], { discriminator: "kind" }) } }, 'needs a field "kind"'],
  [
    "GET",
    "/a",
    { params: { long: dependency({ short }, handler, { scope: "request" }) } },
    'depends on "short", whose scope "handler" is shorter',
  ],
  [
    "GET",
    "/a",
    { params: { pool: dependency({ q: t.int() }, handler, { scope: "app" }) } },
    'no request to read "q" from',
  ],
  ["GET", "/a", { params: { user: scoped(short, ["items"]) } }, "nothing checks them. Let it depend on requiredScopes"],
  [
    "GET",
    "/a",
    { params: { checked: dependency({ requiredScopes }, handler), user: scoped(short, ["a"]) } },
    "nothing checks them",
  ],
  ["GET", "a", {}, 'GET a: A path starts with "/"'],
  ["GET", "/a/:id", {}, "Write {id} instead of :id"],
  ["GET", "/a/{id:int}", {}, "give its type in params"],
  ["GET", "/a/{id", {}, "not closed"],
  ["GET", "/a?x=1", {}, "Declare the query in params"],
  ["GET", "/{a}/{a}", {}, "{a} stands twice"],
  ["GET", "/{a:path}/{b}", {}, "No parameter can follow"],
  ["WEBSOCKET", "/a", { params: { item: Item } }, "a WebSocket has none"],
])("mistake %# in %s %s stops start-up and says what to do", async (method, path, options, message) => {
  const app = new App();
  app[method.toLowerCase()](path, options, handler);
  await expect(serve(app, { port: 0 })).rejects.toThrow(message);
  await expect(app.fetch(new Request("http://localhost/"))).rejects.toThrow(`${method} ${path}: `);
});

test("two routes that take the same requests stop start-up", () => {
  const app = new App();
  const router = new Router({ prefix: "/items" });
  app.get("/items/{id}", handler);
  app.post("/items/{id}", handler);
  router.get("/{key}", handler);
  app.include(router);
  expect(() => app.openapi()).toThrow(
    "GET /items/{key}: a duplicate route: it takes the same requests as GET /items/{id}",
  );
});

test("two routes with one operationId stop start-up", () => {
  const app = new App();
  app.get("/a", { operationId: "read" }, handler);
  app.get("/b", { operationId: "read" }, handler);
  expect(() => app.openapi()).toThrow('GET /b: GET /a has the operationId "read" too');
});

test.each([
  [(app) => app.get("/a", {}), "last its handler"],
  [() => new App({ titel: "a" }), 'new App: "titel" is not an option'],
  [() => new Router({ prefx: "/a" }), '"prefx" is not an option'],
  [() => dependency(handler, { scop: "app" }), '"scop" is not an option. They are: scope, responses, throws.'],
  [() => header(t.int(), { embed: true }), 'header: "embed" is not an option'],
  [() => t.int({ min: 1 }), 't.int: "min" is not an option'],
  [() => t.array(t.int(), { maxItems: 1 }), "They are: minLength, maxLength"],
  [() => model({}, { extras: "forbid" }), 'model: "extras" is not an option'],
  [() => Item.dump({}, { excludeNone: true }), 'dump: "excludeNone" is not an option'],
  [() => Item.parse({}, { strict: true }), 'parse: "strict" is not an option'],
  [() => Item.copy({}, { name: "a" }), 'copy: "name" is not an option'],
  [() => Item.meta({ desc: "a" }), 'meta: "desc" is not an option'],
  [() => Item.jsonSchema({ mode: "serialization" }), 'mode is "serialization". Use one of "input", "output".'],
  [() => model({}, { extra: "strict" }), 'model: extra is "strict"'],
  [() => t.object({}, { aliases: "camelCase" }), 'is "camelCase". Use one of "snake_case".'],
  [() => t.string({ case: "title" }), 'case is "title"'],
  [() => t.secret({ case: "title" }), 'case is "title"'],
  [() => t.bytes({ encoding: "hex" }), 'encoding is "hex"'],
  [() => t.datetime({ zone: "UTC" }), 'zone is "UTC"'],
  [() => t.ip({ version: "v4" }), 'version is "v4". Use one of 4, 6.'],
  [() => t.uuid({ version: 9 }), "version is 9"],
  [() => t.string("A name"), "t.string: the options must be an object"],
  [() => t.int({ "gt ge": 1 }), '"gt ge" is not an option'],
  [() => query(t.array(t.int()), { style: "csv" }), 'style is "csv"'],
  [() => new App({ errors: "rfc9457" }), 'errors is "rfc9457"'],
  [() => new App({ validationErrors: { code: 400 } }), 'validationErrors: "code" is not an option'],
  [() => new App({ log: false }), "new App: log takes a logger, such as pino()"],
  [() => new App({ log: true }), "For the default logger, leave it out"],
  [() => new App({ log: { level: "info" } }), "new App: log takes a logger"],
  [(app) => app.mount("/a", new App(), "admin"), "mount: the options must be an object"],
  [() => reply.redirect("/", 303), "reply: the options must be an object, with any of: status,"],
  [() => reply.json({}, { statusCode: 201 }), 'reply: "statusCode" is not an option'],
  [() => new HttpError(401, "No", { "WWW-Authenticate": "Bearer" }), "They are: headers, cause."],
  [() => new ServerSentEvent({ name: "tick" }), '"name" is not an option'],
  [() => cors(), "cors needs the pages that may call"],
  [() => cors({ origins: "*", methods: "GET, POST" }), '"GET, POST" is several in one'],
  [(app) => app.mount("/{tenant}", new App()), "cannot have a parameter"],
  [() => fresh(dependency(handler, { scope: "app" })), "fresh cannot run"],
  [() => httpsRedirect({ prot: 8443 }), '"prot" is not an option'],
  [() => sessions({ key: "k".repeat(32), cookie: { httponly: true } }), 'A cookie: "httponly" is not an option'],
  [(app) => app.include({}), "include takes a Router"],
  [(app) => app.include(new App()), "For an app or a handler, use mount"],
  [(app) => app.include(new Router(), { prefix: "v1" }), 'must start with "/"'],
  [(app) => app.use(new Router()), "For a router, use include"],
  [(app) => app.mount("/a", new Router()), "For a router, use include"],
  [(app) => app.mount("/a", app), "inside itself"],
  [(app) => app.onError(handler), "takes a class and a handler"],
  [() => dependency(handler, { scope: "session" }), 'scope is "session". Use one of "handler", "request", "app".'],
])("wrong call %# is refused at once", (call, message) => {
  expect(() => call(new App())).toThrow(message);
});

test("a misspelt issuer is refused, not passed over", async () => {
  await expect(verifyJwt("a.b.c", "k".repeat(32), { isuer: "x" })).rejects.toThrow('"isuer" is not an option');
});

test("a misspelt option of a test request is refused, so that the test does not pass for another reason", async () => {
  await expect(testClient(new App()).post("/", { data: {} })).rejects.toThrow('"data" is not an option');
});
