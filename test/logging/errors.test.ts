import { once } from "node:events";
import { createServer } from "node:http";
import { runInNewContext } from "node:vm";
import { type } from "arktype";
import axios from "axios";
import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/pg-proxy";
import pino from "pino";
import { App, Secret, t } from "typewell";
import { Agent, interceptors, request } from "undici";
import * as v from "valibot";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import * as z3 from "zod/v3";
import { loggerOverride } from "../../src/logging/default-logger.js";
import { json, lineLogger, readable } from "../../src/logging/line-logger.js";
import { freePort } from "../support/services.js";
import { newApp } from "../support/transports.js";

const SECRET = "hunter2-0123456789";
const headers = { authorization: `Bearer ${SECRET}`, "x-custom": SECRET };
const errorWith = (fields, message = "failed") => Object.assign(new Error(message), fields);
const fail = (thrown) => () => Promise.reject(thrown);

const upstream = createServer((_, response) => response.writeHead(403, { "set-cookie": SECRET }).end(SECRET));
const url = () => `http://127.0.0.1:${upstream.address().port}/charges?key=${SECRET}`;
beforeAll(() => once(upstream.listen(0, "127.0.0.1"), "listening"));
afterAll(() => void upstream.close());

const post = (to) => axios.post(to, { card: SECRET }, { headers, proxy: false });

function cyclic() {
  const error = errorWith({ password: SECRET, orderId: "order-7" });
  error.cause = new Error("inner", { cause: error });
  return error;
}

/** Each way to fail, and the text that must explain it. */
const FAILURES = [
  ["axios's 403", () => post(url()), ["ERR_BAD_REQUEST", "/charges", "403"]],
  ["axios with no server", async () => post(`http://ada:${SECRET}@127.0.0.1:${await freePort()}`), ["ECONNREFUSED"]],
  [
    "axios as a cause",
    () => post(url()).catch((cause) => fail(new Error("unpaid", { cause }))()),
    ["unpaid", "ERR_BAD_REQUEST"],
  ],
  [
    "undici's 403",
    () => request(url(), { headers, dispatcher: new Agent().compose(interceptors.responseError()) }),
    ["UND_ERR_RESPONSE", "403"],
  ],
  ["fetch with a password in the URL", () => fetch(`http://ada:${SECRET}@127.0.0.1/`), ["includes credentials"]],
  ["a ValidationError", () => t.object({ pin: t.int() }).parse({ pin: SECRET }), ["int_parsing", "pin"]],
  [
    "a ZodError",
    () => z.object({ pin: z.number() }).parse({ pin: SECRET }, { reportInput: true }),
    ["invalid_type", "pin"],
  ],
  ["a ValiError", () => v.parse(v.object({ to: v.pipe(v.string(), v.email()) }), { to: SECRET }), ["Invalid email"]],
  ["an error of Zod 3", () => z3.enum(["red"]).parse(SECRET), ["invalid_enum_value"]],
  ["ArkType's error", () => type("'red'").assert(SECRET), ["must be"]],
  ["malformed JSON", () => JSON.parse(SECRET), ["is not valid JSON"]],
  ["a bad URL", () => new URL(`//ada:${SECRET}@`), ["ERR_INVALID_URL"]],
  [
    "an AggregateError as a cause",
    fail(
      new Error("outer", { cause: new AggregateError([errorWith({ code: "E_ONE", headers }), errorWith({}, "two")]) }),
    ),
    ["E_ONE", "two"],
  ],
  ["a cycle", fail(cyclic()), ["inner", "order-7"]],
  [
    "nested fields",
    fail(errorWith({ context: [{ id: 7n, step: "billing", apiKey: SECRET, key: new Secret(SECRET) }] })),
    ["billing"],
  ],
  ["a DOMException", fail(Object.assign(new DOMException("too slow", "TimeoutError"), { headers })), ["too slow"]],
  ["an error of another realm", fail(Object.assign(runInNewContext("new Error('far')"), { headers })), ["far"]],
  [
    "a getter that throws",
    fail(Object.defineProperty(errorWith({ headers }), "bad", { enumerable: true, get: () => JSON.parse("") })),
    ["failed"],
  ],
  ["a plain object", fail({ reason: "declined", request: { method: "POST", headers } }), ["declined", "POST"]],
  [
    "Drizzle's failed query",
    () => drizzle(fail(new Error("disk full"))).execute(sql`insert into users values (${"two\nlines"}, ${SECRET})`),
    ["insert into users values ($1, $2)", "disk full"],
  ],
  ["a Response", fail(new Response(SECRET, { status: 418, headers })), ["418"]],
  ["a string", fail(`no route to redis://:${SECRET}@cache`), ["no route to redis://"]],
];

/** What is written to standard output while the app handles one request, and the response's text. */
async function outputOf(options, handler) {
  const written = [];
  const spy = vi.spyOn(process.stdout, "write").mockImplementation((line) => written.push(line) > 0);
  try {
    const app = new App(options());
    app.get("/", handler);
    const response = await app.fetch(new Request("http://localhost"));
    return { log: written.join(""), body: await response.text() };
  } finally {
    spy.mockRestore();
  }
}

/** Sets the default logger as the command does. */
function asServer(format) {
  loggerOverride.make = () => lineLogger(format, "info");
  onTestFinished(() => void delete loggerOverride.make);
  return {};
}

const stdout = { write: (line) => process.stdout.write(line) };

function expectExplained(text, wanted) {
  for (const part of wanted) expect(text).toContain(part);
  expect(text).not.toContain(SECRET);
}

describe.each([
  ["the default logger", () => ({})],
  ["readable lines", () => asServer(readable)],
  ["the process's JSON lines", () => asServer(json)],
  ["a pino of the user's own", () => ({ log: pino({}, stdout) })],
])("%s", (_, options) => {
  test.each(FAILURES)("explains %s, without credentials or inputs", async (_, handler, wanted) => {
    expectExplained((await outputOf(options, handler)).log, wanted);
  });

  test("redacts what a handler logs itself, under any key", async () => {
    const { log } = await outputOf(options, async (_, ctx) => {
      const error = await post(url()).catch((thrown) => thrown);
      for (const fields of [error, { err: error }, { reason: error }, { all: [error] }])
        ctx.log.warn(fields, "retrying");
    });
    expectExplained(log, []);
    expect(log.match(/retrying/g)).toHaveLength(4);
  });
});

test.each(FAILURES)("the debug response explains %s, without credentials or inputs", async (_, handler, wanted) => {
  expectExplained((await outputOf(() => ({ debug: true }), handler)).body, wanted);
});

test("a JSON line has pino's fields, and the cause as an object", async () => {
  const cause = errorWith({ code: "ECONNRESET" }, "reset");
  const { log } = await outputOf(() => ({}), fail(new TypeError("fetch failed", { cause })));
  expect(JSON.parse(log).err).toEqual({
    type: "TypeError",
    message: "fetch failed: reset",
    stack: expect.stringMatching(/^TypeError: fetch failed\n.*caused by: Error: reset\n/s),
    cause: { type: "Error", message: "reset", code: "ECONNRESET" },
  });
});

test("a user's logger gets the error itself, or a copy of its class if there is something to remove", async () => {
  const [clean, leaky] = [new RangeError("clean"), Object.assign(new RangeError("leaky"), { token: SECRET })];
  const app = newApp();
  app.get("/{at}", ({ at }) => fail([clean, leaky][at])());
  for (const at of [0, 1]) await app.fetch(new Request(`http://localhost/${at}`));
  const [first, second] = app.log.lines.map(({ err }) => err);
  expect(first).toBe(clean);
  expect(second).toBeInstanceOf(RangeError);
  expect([second.stack, second.token, leaky.token]).toEqual([leaky.stack, undefined, SECRET]);
});

test("a user's pino keeps its own serializer, and is app.log", async () => {
  const log = pino({ serializers: { err: (error) => `got ${error.response.status}` } }, stdout);
  expect(
    JSON.parse(
      (
        await outputOf(
          () => ({ log }),
          () => post(url()),
        )
      ).log,
    ).err,
  ).toBe("got 403");
  expect(new App({ log }).log).toBe(log);
});

test("a failure is still logged if a user's serializer reads what was removed", async () => {
  const log = pino({ serializers: { err: (error) => error.response.data.length } }, stdout);
  const output = await outputOf(
    () => ({ log }),
    () => post(url()),
  );
  expect([JSON.parse(output.log).error.code, output.body]).toEqual(["ERR_BAD_REQUEST", "Internal Server Error"]);
});
