import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { eventually, get, project, ROOT } from "./project.js";
import { ownRedis } from "./redis/setup.js";

const SDK = `const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");
const { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } = require("@opentelemetry/sdk-trace-node");
const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
if (process.env.WITH_HTTP) new HttpInstrumentation();
process.on("exit", () => {
  for (const span of exporter.getFinishedSpans()) {
    const { name, kind, attributes, parentSpanContext } = span;
    const line = { span: name, kind, route: attributes["http.route"], parent: parentSpanContext?.spanId, ...span.spanContext() };
    require("node:fs").writeSync(2, JSON.stringify(line) + "\\n");
  }
});
`;

const MAIN = `import { App, dependency } from "typewell";
import { taskQueue } from "typewell/tasks";
import { instrument } from "typewell/telemetry";
export const app = new App();
instrument(app);
const mail = taskQueue(app, { redisUrl: process.env.REDIS_URL }).task("mail", () => console.log("mailed"));
const user = dependency(function currentUser() {});
app.get("/items/{id}", { params: { user } }, function readItem() { return mail.enqueue(); });
`;

test.each([
  ["alone", ""],
  ["beside instrumentation-http", "1"],
])("%s, one trace with one server span reaches a task in another process", async (_, WITH_HTTP) => {
  const { folder, serve, typewell } = project({ "sdk.cjs": SDK, "main.mjs": MAIN });
  symlinkSync(join(ROOT, "node_modules/@opentelemetry"), join(folder, "node_modules/@opentelemetry"));
  const env = { WITH_HTTP, REDIS_URL: (await ownRedis()).url, NODE_OPTIONS: "--require ./sdk.cjs" };
  const [server, worker] = [await serve("run main.mjs", env), typewell("worker main.mjs", env)];
  expect((await get(`${server.url}/items/7?token=hush`)).status).toBe(200);
  await eventually(() => worker.seen.stdout).toContain("mailed");

  const printed = (await Promise.all([server.stop(), worker.stop()])).map(({ stderr }) => stderr).join("");
  const spans = printed.match(/^\{"span".*/gm).map((line) => JSON.parse(line));
  const nameOf = (id) => spans.find(({ spanId }) => spanId === id)?.span;
  expect(spans.map(({ span, kind, route, parent }) => [span, kind, route, nameOf(parent)])).toEqual([
    ["currentUser", 0, undefined, "GET /items/{id}"],
    ["readItem", 0, undefined, "GET /items/{id}"],
    ["GET /items/{id}", 1, "/items/{id}", undefined],
    ["mail", 4, undefined, "readItem"],
  ]);
  expect(new Set(spans.map(({ traceId }) => traceId)).size).toBe(1);
});
