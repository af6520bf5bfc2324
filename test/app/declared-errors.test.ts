import {
  App,
  dependency,
  HttpError,
  httpError,
  model,
  RequestValidationError,
  Router,
  reply,
  t,
  ValidationError,
} from "typewell";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { answerOf, newApp, onEachTransport } from "../support/transports.js";

class OutOfStock extends httpError("out_of_stock", {
  status: 409,
  message: "Not enough in stock",
  data: { left: t.int(), restockAt: t.datetime().optional() },
}) {}
class Locked extends httpError("locked", { status: 409 }) {}
class Owner extends model({ fullName: t.string() }, { aliases: "snake_case" }) {}
class Taken extends httpError("taken", { status: 422, data: Owner }) {}

function throwing(error, options) {
  const app = newApp(options);
  app.get("/", () => {
    throw error;
  });
  return app;
}

onEachTransport((start) => {
  const ZodError = httpError("zod", { status: 400, data: z.object({ n: z.number() }) });
  const Big = httpError("big", { status: 400, data: t.array(t.bigint()) });
  test.each([
    [
      "filtered data",
      new OutOfStock({ left: 2, restockAt: new Date(0), cost: 3 }),
      409,
      '{"detail":"Not enough in stock","code":"out_of_stock","data":{"left":2,"restockAt":"1970-01-01T00:00:00Z"}}',
    ],
    ["no data", new Locked(), 409, '{"detail":"Conflict","code":"locked"}'],
    ["its own message", new Locked({ message: "Later" }), 409, '{"detail":"Later","code":"locked"}'],
    [
      "a model's aliases",
      new Taken({ fullName: "Ada", hash: "x" }, { message: "Taken" }),
      422,
      '{"detail":"Taken","code":"taken","data":{"full_name":"Ada"}}',
    ],
    [
      "another library's schema",
      new ZodError({ n: 1, hash: "x" }),
      400,
      '{"detail":"Bad Request","code":"zod","data":{"n":1}}',
    ],
    [
      "an exact bigint",
      new Big([2n ** 64n]),
      400,
      '{"detail":"Bad Request","code":"big","data":[18446744073709551616]}',
    ],
  ])("a declared error is sent with %s", async (_, error, status, text) => {
    const response = await (await start(throwing(error)))("/");
    expect([response.status, await response.text()]).toEqual([status, text]);
  });

  test("under errors: problem it is a problem, with its headers", async () => {
    const error = new OutOfStock({ left: 0 }, { headers: { "retry-after": "5" } });
    const response = await (await start(throwing(error, { errors: "problem" })))("/");
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-type": "application/problem+json",
      "retry-after": "5",
    });
    expect(await response.json()).toEqual({
      type: "about:blank",
      title: "Conflict",
      status: 409,
      detail: "Not enough in stock",
      code: "out_of_stock",
      data: { left: 0 },
    });
  });

  test("data that does not fit is a logged 500, whatever handles ValidationError", async () => {
    const app = throwing(new OutOfStock({ left: "many" }));
    app.onError(ValidationError, (error) => reply.json(error.issues, { status: 400 }));
    expect((await (await start(app))("/")).status).toBe(500);
    expect(app.log.errors()).toEqual([expect.stringMatching(/the data of the error "out_of_stock"\n {2}left: /)]);
  });

  test("a subclass of HttpError that has a code of its own is sent as before", async () => {
    const error = Object.assign(new (class extends HttpError {})(403), { code: "E42", data: "secret" });
    expect(await answerOf((await start(throwing(error)))("/"))).toEqual({ status: 403, body: { detail: "Forbidden" } });
  });

  describe.each([
    ["returns nothing", () => {}],
    ["throws the same error", (error) => Promise.reject(error)],
  ])("an onError handler that %s", (_, passOn) => {
    const issue = { type: "missing", loc: ["query", "q"], msg: "Field required", input: null };
    test.each([
      [HttpError, new Locked(), 409, '{"detail":"Conflict","code":"locked"}'],
      [RequestValidationError, new RequestValidationError([issue]), 422, JSON.stringify({ detail: [issue] })],
      [Error, new Error("A bug"), 500, "Internal Server Error"],
    ])("leaves %o to the built-in response", async (type, error, status, text) => {
      const app = throwing(error);
      const seen = [];
      app.onError(type, (each) => seen.push(each) && passOn(each));
      const response = await (await start(app))("/");
      expect([response.status, await response.text(), seen]).toEqual([status, text, [error]]);
      expect(app.log.errors()).toEqual(status === 500 ? ["A bug"] : []);
    });
  });
});

test("an instance is an HttpError with its class's name, code, data and cause", () => {
  const error = new OutOfStock({ left: 2 }, { cause: "why" });
  expect(error).toBeInstanceOf(HttpError);
  expect(error).toMatchObject({
    name: "OutOfStock",
    status: 409,
    code: "out_of_stock",
    data: { left: 2 },
    cause: "why",
  });
});

describe("the OpenAPI document", () => {
  const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
  const bodies = ({ responses }, type = "application/json") =>
    Object.fromEntries(Object.entries(responses).map(([status, { content }]) => [status, content[type]?.schema]));

  test("has the errors of the route, its routers, its app and its dependencies, each once", () => {
    const inner = dependency(() => 1, { throws: [401, Locked] });
    const user = dependency({ inner }, () => 1);
    const router = new Router({ throws: [403] });
    router.post("/orders", { params: { user, n: t.int() }, throws: [OutOfStock, Locked, 404, Taken] }, () => 1);
    const app = new App({ throws: [503] });
    app.include(router, { throws: [404] });
    const { paths, components } = app.openapi();
    expect(bodies(paths["/orders"].post)).toEqual({
      200: {},
      401: ref("HTTPError"),
      403: ref("HTTPError"),
      404: ref("HTTPError"),
      409: { anyOf: [ref("OutOfStock"), ref("Locked")] },
      422: { anyOf: [ref("HTTPValidationError"), ref("Taken")] },
      503: ref("HTTPError"),
    });
    expect(components.schemas.Taken).toMatchObject({
      properties: { detail: { type: "string" }, code: { const: "taken" }, data: ref("Owner") },
      required: ["detail", "code", "data"],
    });
    expect(components.schemas.HTTPError.required).toEqual(["detail"]);
  });

  test("has problems under errors: problem, and keeps a description from responses", () => {
    const app = new App({ errors: "problem" });
    const throws = [httpError("too_late", { status: 410 })];
    app.get("/", { throws, responses: { 410: { description: "It has ended" } } }, () => 1);
    const { paths, components } = app.openapi();
    expect(paths["/"].get.responses[410]).toEqual({
      description: "It has ended",
      content: { "application/problem+json": { schema: ref("TooLate") } },
    });
    expect(components.schemas.TooLate.required).toEqual(["type", "title", "status", "detail", "code"]);
  });
});

test.each([
  [() => httpError({ status: 409 }), "httpError takes a code first"],
  [() => httpError("a", { status: 200 }), 'httpError("a") needs a status from 400 to 599.'],
  [() => httpError("a"), 'httpError("a") needs a status from 400 to 599.'],
  [() => httpError("a", { status: 400, detail: "x" }), '"detail"'],
  [() => new Locked({ left: 2 }), '"left"'],
])("a mistake in a declared error is named (%#)", (make, message) => {
  expect(make).toThrow(message);
});

test.each([
  [HttpError, "the class HttpError"],
  [200, "200"],
])("%o in throws stops start-up", (entry, shown) => {
  const app = new App();
  app.get("/", { throws: [entry] }, () => 1);
  expect(() => app.openapi()).toThrow(`GET /: throws has ${shown}. It takes classes made by httpError`);
});
