// What test/package/bundles.test.ts bundles: an app that uses every entry point.
import { App, model, reply, serve, settings } from "typewell";
import { channel } from "typewell/channels";
import { compress, sessions, staticFiles } from "typewell/middleware";
import { t } from "typewell/models";
import { fromNode, toNodeHandler } from "typewell/node";
import { hashPassword, rateLimit, signJwt, verifyJwt, verifyPassword } from "typewell/security";
import { taskQueue } from "typewell/tasks";
import { instrument } from "typewell/telemetry";
import { templates } from "typewell/templates";
import { testClient } from "typewell/testing";

const KEY = "k".repeat(32);
const config = settings(model({ redisUrl: t.string().optional(), traced: t.boolean().default(false) }), {
  prefix: "BUNDLED_",
});

const app = new App();
if (config.traced) instrument(app);
const visits = sessions({ key: KEY, schema: t.object({ count: t.int().default(0) }) });
app.use(compress());
app.use(visits);
app.mount("/static", staticFiles("static"));

class Item extends model({ name: t.string() }) {}
app.post("/items", { params: { item: Item }, response: Item }, ({ item }, { log }) => {
  log.info({ item: item.name }, "stored");
  return item;
});
app.post("/visits", { params: { session: visits.current } }, ({ session }) => ++session.data.count);
app.post("/upload", { params: { file: t.file() } }, async ({ file }) => (await file.arrayBuffer()).byteLength);
app.websocket("/echo", { receive: Item, send: Item }, async (_, socket) => {
  for await (const item of socket) await socket.send(item);
});

const views = templates("views");
app.get("/page", (_, ctx) => views.render(ctx, "page.html", { name: "<Ada>" }));

app.get("/verify", { params: { hash: t.string().optional() } }, async ({ hash }) =>
  verifyPassword("secret", hash ?? (await hashPassword("secret"))),
);
app.get("/jwt", async () => (await verifyJwt(await signJwt({ sub: "ada" }, KEY, { expiresIn: 60 }), KEY)).sub);

const queue = taskQueue(app, { redisUrl: config.redisUrl });
const task = queue.task("greet", { payload: Item }, ({ payload }) => console.log(`task: ${payload.name}`));
app.onStartup(() => queue.work());
app.post("/task", () => task.enqueue(new Item({ name: "Ada" })));

queue.task("tick", { schedule: { cron: "* * * * * *" } }, () => console.log("tick"));

const limit = rateLimit({ limit: 1, window: 60, redisUrl: config.redisUrl });
app.get("/limited", { dependencies: [limit] }, () => "allowed");

const news = channel(app, "news", { message: Item, redisUrl: config.redisUrl });
app.get("/news", async (_, { signal }) => {
  const next = news.subscribe({ signal }).next();
  await news.publish(new Item({ name: "Tea" }));
  return (await next).value;
});

const inner = new App();
inner.get("/where", () => "behind Node's interface");
app.mount("/node", fromNode(toNodeHandler(inner)));

app.get("/test-client", async () => {
  const other = new App();
  other.get("/", () => "in process");
  return (await testClient(other).get("/")).json();
});
app.get("/target", () => serve("main.js:app", { port: 0 }).catch((error) => reply.text(error.message)));

serve(app, { port: 0 }).then(
  ({ url }) => console.log(`Serving at ${url} `),
  (error) => console.log(`Failed: ${error.message}`),
);
