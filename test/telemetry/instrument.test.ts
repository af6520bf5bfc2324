import { metrics, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { AggregationTemporality, MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { dependency, HttpError, Router, reply, t } from "typewell";
import { taskQueue } from "typewell/tasks";
import { instrument } from "typewell/telemetry";
import { testClient } from "typewell/testing";
import { beforeEach, expect, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}
const reader = new Reader({ aggregationTemporalitySelector: () => AggregationTemporality.DELTA });
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));

const collect = async () => (await reader.collect()).resourceMetrics.scopeMetrics[0]?.metrics[0];
const labels = async () => (await collect())?.dataPoints.map(({ attributes }) => attributes) ?? [];
const spans = () => exporter.getFinishedSpans();
const named = (name) => spans().find((span) => span.name === name);
const failed = () =>
  spans()
    .flatMap(({ name, status }) => (status.code === SpanStatusCode.ERROR ? name : []))
    .sort();
const ownSpan = (name) => trace.getTracer("test").startSpan(name).end();

/** Each span as the names from its root down. */
function tree() {
  const pathOf = ({ name, parentSpanContext }) => {
    const parent = spans().find((span) => span.spanContext().spanId === parentSpanContext?.spanId);
    return parent ? `${pathOf(parent)} > ${name}` : name;
  };
  return spans().map(pathOf).sort();
}

beforeEach(async () => {
  exporter.reset();
  await collect();
});

function instrumented(options) {
  const app = newApp();
  instrument(app, options);
  return app;
}

onEachTransport((start) => {
  async function call(app, path, init) {
    const send = await start(app);
    const status = await send(path, init).then(
      (response) =>
        response.text().then(
          () => response.status,
          () => "broken",
        ),
      () => "broken",
    );
    await send.close();
    return status;
  }

  test("one trace goes from the caller through dependencies and the handler into background and queued tasks", async () => {
    const app = instrumented();
    const mail = taskQueue(app).task("mail", { params: { smtp: dependency(() => 1) } }, () => {});
    const db = dependency(async function* openDatabase() {
      ownSpan("connect");
      yield 1;
      ownSpan("commit");
    });
    const user = dependency({ db }, () => "ada");
    app.get("/items/{id}", { params: { user } }, async function readItem(_, ctx) {
      ctx.background(function audit() {});
      await mail.enqueue();
    });
    const traceId = "1".repeat(32);
    await call(app, "/items/7?token=hush", {
      headers: { traceparent: `00-${traceId}-${"2".repeat(16)}-01`, "user-agent": "test" },
    });

    expect(tree()).toEqual(
      [
        "",
        "commit",
        "openDatabase",
        "openDatabase > connect",
        "readItem",
        "readItem > audit",
        "readItem > mail",
        "readItem > mail > smtp",
        "user",
      ].map((path) => `GET /items/{id}${path && ` > ${path}`}`),
    );
    expect(new Set(spans().map((span) => span.spanContext().traceId))).toEqual(new Set([traceId]));
    expect([named("GET /items/{id}").kind, named("mail").kind]).toEqual([SpanKind.SERVER, SpanKind.CONSUMER]);
    const expected = {
      "http.request.method": "GET",
      "url.scheme": "http",
      "http.route": "/items/{id}",
      "http.response.status_code": 200,
    };
    expect(named("GET /items/{id}").attributes).toMatchObject({
      ...expected,
      "url.path": "/items/7",
      "user_agent.original": "test",
    });
    expect(JSON.stringify(spans().map(({ attributes }) => attributes))).not.toContain("hush");
    expect(await collect()).toMatchObject({
      descriptor: { name: "http.server.request.duration", unit: "s" },
      dataPoints: [{ attributes: expected, value: { count: 1 } }],
    });
  });

  test.each([
    ["GET", "GET", "GET"],
    ["PURGE", "HTTP", "_OTHER"],
  ])("an unmatched %s gives no name or label of the client's choosing", async (method, name, label) => {
    await call(instrumented(), "/secret/path", { method });
    expect(tree()).toEqual([name]);
    expect(await labels()).toEqual([
      { "http.request.method": label, "url.scheme": "http", "http.response.status_code": 404 },
    ]);
  });

  test.each([
    ["a bug", new TypeError("A bug"), 500, ["GET /", "guard"]],
    ["a 503", new HttpError(503), 503, ["GET /", "guard"]],
    ["a 401", new HttpError(401), 401, []],
    ["an error that onError makes a 409", new RangeError(), 409, []],
  ])("only a 5xx is an error on a span: %s", async (_, error, status, names) => {
    const app = instrumented();
    app.onError(RangeError, () => reply.empty({ status: 409 }));
    app.get("/", { params: { guard: dependency(() => Promise.reject(error)) } }, () => 1);
    expect([await call(app, "/"), failed(), tree()]).toEqual([status, names, ["GET /", "GET / > guard"]]);
    expect((await labels())[0]["error.type"]).toBe(status >= 500 ? `${status}` : undefined);
  });

  test("a stream's spans last to its end, and show that it broke", async () => {
    const app = instrumented();
    app.get("/", async function* rows() {
      yield 1;
      ownSpan("query");
      throw new TypeError("A bug");
    });
    expect([await call(app, "/"), failed()]).toEqual(["broken", ["GET /", "rows"]]);
    expect(tree()).toEqual(["GET /", "GET / > rows", "GET / > rows > query"]);
    expect(await labels()).toMatchObject([{ "error.type": "TypeError", "http.response.status_code": 200 }]);
  });

  test.each([
    ["templates", ["/v1/health/{part}"]],
    ["a function", ({ name }) => name === "health"],
  ])("mounted apps are traced once, but for the routes that %s ignore", async (_, ignore) => {
    const [app, mounted, router] = [instrumented({ ignore }), instrumented(), new Router({ prefix: "/health" })];
    router.get("/{part}", { name: "health", params: { db: dependency(() => 1) } }, (_, ctx) =>
      ctx.background(() => {}),
    );
    mounted.include(router);
    mounted.get("/items", { params: { n: t.int().default(1) } }, () => 1);
    app.mount("/v1", mounted);
    await call(app, "/v1/health/db");
    expect([tree(), await labels()]).toEqual([[], []]);
    await call(app, "/v1/items");
    expect(tree()).toEqual(["GET /v1/items", "GET /v1/items > handler"]);
  });
});

test("a WebSocket's server span ends with its handshake, and its handler's with the socket", async () => {
  const app = instrumented();
  app.websocket("/chat", async function chat(_, socket) {
    for await (const message of socket) await socket.send(message);
  });
  const socket = await testClient(app).websocket("/chat");
  expect(tree()).toEqual(["GET /chat"]);
  await socket.close();
  expect([tree(), failed()]).toEqual([["GET /chat", "GET /chat > chat"], []]);
});

test("a mount that has dependencies has a span that is not taken for a route's handler", async () => {
  const [app, inner] = [instrumented(), newApp()];
  inner.get("/", () => 1);
  app.mount("/v2", inner, { dependencies: [dependency(function guard() {})] });
  await testClient(app).get("/v2/");
  expect(tree()).toEqual(["GET /v2/", "GET /v2/ > guard", "GET /v2/ > mounted", "GET /v2/ > mounted > handler"]);
});

test("a mistake in the call is named", async () => {
  expect(() => instrument(newApp(), { ignore: "/health" })).toThrow("ignore takes a list of path templates");
  const app = newApp();
  await testClient(app).get("/");
  expect(() => instrument(app)).toThrow("Call instrument before it starts");
});
