import { setTimeout as sleep } from "node:timers/promises";
import { dependency } from "typewell";
import { taskQueue } from "typewell/tasks";
import { expect, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

/** A list, and a function that adds a name to it a little later. */
function recorder() {
  const done = [];
  return [done, (name) => sleep(20).then(() => void done.push(name))];
}

onEachTransport((start) => {
  test("idle waits for background tasks, the tasks that they enqueue and failure hooks, and the app stays open", async () => {
    const [done, record] = recorder();
    const app = newApp();
    const queued = taskQueue(app).task("queued", () => record("queued"));
    app.onFailure(() => record("hook"));
    app.get("/", (_, { background }) => {
      background(record, "background");
      background(() => queued.enqueue());
      background(() => Promise.reject(new Error("Failed")));
      return "ok";
    });
    const send = await start(app);
    await (await send("/")).text();
    await app.idle();
    expect(done.toSorted()).toEqual(["background", "hook", "queued"]);
    expect((await send("/")).status).toBe(200);
  });

  test("idle waits for the cleanup after a stream", async () => {
    const [done, record] = recorder();
    const app = newApp();
    const resource = dependency(async function* () {
      yield 1;
      await record("cleanup");
    });
    app.get("/", { params: { resource } }, async function* ({ resource }) {
      yield resource;
    });
    await (await (await start(app))("/")).text();
    await app.idle();
    expect(done).toEqual(["cleanup"]);
  });

  test.each(["outer", "inner"])("the %s app's idle waits for a mounted app's background task", async (which) => {
    const [done, record] = recorder();
    const apps = { outer: newApp(), inner: newApp() };
    apps.inner.get("/", (_, { background }) => background(record, "background"));
    apps.outer.mount("/inner", apps.inner);
    await (await (await start(apps.outer))("/inner/")).text();
    await apps[which].idle();
    expect(done).toEqual(["background"]);
  });

  test("a handler can await idle", async () => {
    const app = newApp();
    app.get("/", () => sleep(1).then(() => app.idle().then(() => "ok")));
    expect(await (await (await start(app))("/")).json()).toBe("ok");
  });
});

test("idle does not start an app", async () => {
  const app = newApp();
  app.onStartup(() => expect.unreachable());
  await expect(app.idle()).resolves.toBeUndefined();
});
