import { inspect } from "node:util";
import { App, dependency, header, t } from "typewell";
import { QueueUnavailableError, taskQueue } from "typewell/tasks";
import { testClient } from "typewell/testing";
import { describe, expect, test } from "vitest";
import { ended, makeQueue } from "./setup.js";
import { queueSuite } from "./suite.js";

describe("on every back end", () => queueSuite(() => undefined));

describe("in the app's process", () => {
  test("a script's tasks run between the app's hooks, and what is not yet due is dropped with a line in the log", async () => {
    const { app, queue, lines } = makeQueue({ concurrency: 1 });
    const steps = [];
    app.onStartup(() => steps.push("start"));
    app.onShutdown(() => steps.push("stop"));
    const note = queue.task("note", { payload: t.string() }, ({ payload }) => steps.push(payload));
    const late = await note.enqueue("late", { delay: 600 });
    for (const text of ["a", "b", "c"]) await note.enqueue(text);
    await app.close();
    expect(steps).toEqual(["start", "a", "b", "c", "stop"]);
    expect(lines).toMatchObject([
      { level: "warn", task: "note", taskId: late, msg: expect.stringContaining("dropped") },
    ]);
  });

  test("a task from a start-up hook runs once the app has started", async () => {
    const { app, queue } = makeQueue();
    let id = "";
    let isReady = false;
    const warm = queue.task("warm", () => isReady);
    app.onStartup(async () => {
      id = await warm.enqueue();
      await new Promise((resolve) => setTimeout(resolve, 10));
      isReady = true;
    });
    await testClient(app).get("/");
    expect((await ended(warm, id)).result).toBe(true);
  });

  test("a full queue refuses, and a route answers 503", async () => {
    const { app, queue } = makeQueue({ maxPending: 2 });
    const task = queue.task("task", () => {});
    app.post("/", () => task.enqueue());
    for (const key of ["a", "b"]) await task.enqueue(undefined, { delay: 600, key });
    const error = await task.enqueue().catch((error) => error);
    expect(error).toBeInstanceOf(QueueUnavailableError);
    expect(error.message).toContain("Raise maxPending");
    const response = await testClient(app).post("/");
    expect([response.status, await response.json()]).toEqual([503, { detail: "The task queue is unavailable" }]);
  });
});

describe("mistakes", () => {
  const run = () => {};
  const user = dependency({ authorization: header(t.string()) }, run);

  test.each([
    [["a:b", run], "cannot name a task"],
    [["taken", run], 'There is a task "taken" already'],
    [["task", {}], "no handler"],
    [["task", { payload: t.string }, run], "The payload is not a schema"],
    [["task", { params: { id: t.int() } }, run], 'The task "task": The parameter "id" is not a dependency'],
    [["task", { params: { payload: user } }, run], "an option of its own"],
    [["task", { params: { user } }, run], 'reads "authorization" from the request'],
    [["task", { retries: -1 }, run], "retries is -1"],
    [["task", { backoff: Number.NaN }, run], "backoff is NaN"],
  ])("a declaration is refused: %#", (given, message) => {
    const { queue } = makeQueue();
    queue.task("taken", run);
    expect(() => queue.task(...given)).toThrow(message);
  });

  test.each([
    [[{ delay: 5 }], "has no payload"],
    [[undefined, { delay: -1 }], "delay is -1"],
    [[undefined, { delay: Date.now() }], "number of seconds"],
    [[undefined, { key: "" }], "is empty"],
  ])("an enqueue is refused: %#", async (given, message) => {
    const task = makeQueue().queue.task("task", run);
    await expect(task.enqueue(...given)).rejects.toThrow(message);
  });

  test("a queue's options are checked, and a URL's password is never shown", () => {
    const app = new App();
    expect(() => taskQueue({})).toThrow("takes an App");
    expect(() => taskQueue(app, { concurrency: 0 })).toThrow("concurrency is 0");
    expect(() => taskQueue(app, { redisUrl: "http://:hunter2@localhost" })).toThrow(
      /^redisUrl is no Redis URL(?!.*hunter2)/,
    );
    expect(inspect(taskQueue(app, { redisUrl: "redis://:hunter2@localhost" }), { depth: 9 })).not.toContain("hunter2");
    expect(() => taskQueue(app)).toThrow('has a queue "tasks" already');
  });
});
