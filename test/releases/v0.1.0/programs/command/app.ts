// The app that command.ts gives to each command.
import { App, t } from "typewell";
import { taskQueue } from "typewell/tasks";

export function makeApp(): App {
  const app = new App({ title: process.env.GREETING ?? "unset" });
  app.get("/about", (_, { request }) => ({
    greeting: process.env.GREETING,
    client: request.client?.host,
    rootPath: request.rootPath,
  }));
  app.get("/endless", async function* (_, { signal }) {
    yield "started";
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
  });
  app.websocket("/socket", async (_, socket) => {
    for await (const message of socket) await socket.send(message);
  });
  if (process.env.WITH_TASKS) {
    const queue = taskQueue(app, { name: "mail", redisUrl: process.env.REDIS_URL });
    const greet = queue.task("greet", { payload: t.string() }, ({ payload }) =>
      console.log(`${process.env.GREETING}, ${payload}`),
    );
    app.get("/greet", () => greet.enqueue("Ada"));
  }
  return app;
}

export const app = makeApp();
if (process.env.COUNT_LOADS) console.log("The app is loaded");
