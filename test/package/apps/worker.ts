// What test/package/workers.test.ts runs on workerd.
import { AsyncLocalStorage } from "node:async_hooks";
import { App, dependency, model, reply, serve, settings, t } from "typewell";
import { channel } from "typewell/channels";
import { compress, requestId, sessions, staticFiles } from "typewell/middleware";
import { hashPassword, rateLimit, signJwt, verifyJwt, verifyPassword } from "typewell/security";
import { taskQueue } from "typewell/tasks";
import { templates } from "typewell/templates";

const { key } = settings(model({ key: t.string() }));
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
/** Prints a little later, and so only if the request is kept alive. */
const report = (text) => sleep(50).then(() => console.log(text));

const app = new App({ title: "Worker" });
export default app;

const caller = new AsyncLocalStorage();
const visits = sessions({ key, schema: t.object({ count: t.int().default(0) }) });
app.use(compress());
app.use(requestId());
app.use(visits);
app.use((ctx, next) => caller.run(ctx.request.headers.get("x-caller"), next));
app.onFailure((error) => report(`hook: ${error.message}`));

let starts = 0;
const shared = dependency(
  async () => {
    console.log("starting");
    await sleep(300);
    return { starts: ++starts };
  },
  { scope: "app" },
);
app.get("/shared", { params: { shared } }, async ({ shared }) => {
  await sleep(10);
  return { ...shared, caller: caller.getStore() };
});

class Item extends model({ name: t.string(), price: t.number({ gt: 0 }) }) {}
app.post("/items", { params: { item: Item }, response: Item }, ({ item }) => ({ ...item, cost: 3 }));

app.post("/visits", { params: { session: visits.current } }, ({ session }, { response }) => {
  response.setCookie("theme", "dark blue");
  return ++session.data.count;
});

app.get("/log", (_, { log }) => {
  const fields = { big: 1n };
  log.info(Object.assign(fields, { self: fields }), "hello");
  throw Object.assign(new Error("Broken"), { password: "hunter2" });
});

app.post("/upload", { params: { file: t.file() } }, async ({ file }) => ({
  name: file.name,
  size: (await new Response(file.stream()).arrayBuffer()).byteLength,
}));

const LONG = "long ".repeat(20_000);
app.get("/long", () => reply.text(LONG));
app.get("/long-stream", () => reply.stream([LONG.slice(0, 50_000), LONG.slice(50_000)], { mediaType: "text/plain" }));
app.get("/long-json", () => LONG);
app.get("/limited", { dependencies: [rateLimit({ limit: 1, window: 60 })] }, () => "ok");
app.get("/constant", () => CONSTANT);
const CONSTANT = reply.text("constant");

const resource = dependency(async function* () {
  try {
    yield "resource";
  } finally {
    await report(`cleanup: ${caller.getStore()}`);
  }
});
const queue = taskQueue(app);
const queued = queue.task("queued", { payload: t.string() }, ({ payload }) => report(`queued: ${payload}`));
app.get("/after", { params: { resource } }, (_, { background }) => {
  background(() => report(`background: ${caller.getStore()}`));
  background(() => queued.enqueue(caller.getStore()));
  return "sent";
});
const flaky = [0, 1].map((backoff) =>
  queue.task(`flaky-${backoff}`, { retries: 1, backoff }, (_, { attempt }) =>
    attempt === 1 ? Promise.reject(new Error("Not yet")) : report(`retried after ${backoff}`),
  ),
);
app.get("/flaky", () => Promise.all(flaky.map((task) => task.enqueue())));
app.get("/rows", { params: { resource, count: t.int() } }, async function* ({ count }, { background }) {
  background(() => report(`background: ${caller.getStore()}`));
  for (let row = 0; row < count; row++) {
    yield { row, caller: caller.getStore() };
    await sleep(20);
  }
});
app.get("/events", { format: "sse" }, function* () {
  yield { n: 1 };
});

app.get("/sign-in", async () => {
  const isValid = await verifyPassword("secret", await hashPassword("secret"));
  const { sub } = await verifyJwt(await signJwt({ sub: "ada" }, key, { expiresIn: 60 }), key);
  return { isValid, sub };
});

app.get("/outbound", async (_, { request }) => (await fetch(new URL("/constant", request.url))).status);

// Each of these needs a disk, a thread, a socket or another request.
app.onError(Error, (error, ctx) => (ctx.request.path.startsWith("/lacks/") ? reply.text(error.message) : undefined));
app.post("/lacks/file", () => reply.file("/bundle/worker.js"));
app.post("/lacks/staticFiles", () => staticFiles("static"));
app.post("/lacks/templates", () => templates("views"));
app.post("/lacks/saveTo", { params: { file: t.file() } }, ({ file }) => file.saveTo("/tmp/file"));
app.post("/lacks/hash", { params: { hash: t.string() } }, ({ hash }) => verifyPassword("secret", hash));
app.post("/lacks/delay", () => queued.enqueue("later", { delay: 60 }));
app.post("/lacks/schedule", () => queue.task("nightly", { schedule: { cron: "0 0 * * *" } }, () => {}));
app.post("/lacks/serve", () => serve(app));
app.post("/lacks/redis", () => new App().resolve({ onRedis }, () => {}));
app.post("/lacks/subscribe", () => news.subscribe());
const onRedis = rateLimit({ limit: 1, window: 1, redisUrl: "redis://127.0.0.1:1" });
const news = channel(app, "news", { message: t.string() });
