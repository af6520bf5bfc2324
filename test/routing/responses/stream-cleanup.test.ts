import { rmSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { dependency, reply, t } from "typewell";
import { compress } from "typewell/middleware";
import { expect, test } from "vitest";
import { folderWith } from "../../support/folder-with.js";
import { appWithTransaction } from "../../support/transaction.js";
import { newApp, onEachTransport } from "../../support/transports.js";

const fileWith = (content) => join(folderWith({ "a.txt": content }), "a.txt");
const failingCommit = () => JSON.parse("{");

/** Each gives one chunk, and then nothing until it is stopped. */
const webStream = () => new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from("a")) });
function nodeStream() {
  const stream = new PassThrough();
  stream.write("a");
  return stream;
}
async function* heedingSignal(_, { signal }) {
  yield "a";
  while (!signal.aborted) await sleep(5);
}

async function leaveHalfway(send) {
  const reader = (await send("/")).body.getReader();
  await reader.read();
  reader.read();
  await sleep(1);
  await reader.cancel();
  await send.close();
}

onEachTransport((start) => {
  test.each([
    ["a web stream", () => reply.stream(webStream())],
    ["a Response", () => new Response(webStream())],
    ["a Node stream", () => reply.stream(nodeStream())],
    ["a generator that returns on the signal", heedingSignal],
  ])("when the client leaves %s, its transaction is rolled back and nothing is logged", async (_, handler) => {
    const { app, trace } = appWithTransaction();
    app.get("/", handler);
    await leaveHalfway(await start(app));
    expect([trace, app.log.errors()]).toEqual([["rollback AbortError"], []]);
  });

  test("a download that is cancelled is no error, and its background task runs", async () => {
    const app = newApp();
    const ran = [];
    app.get("/", (_, { background }) => {
      background(() => ran.push("task"));
      return reply.stream(nodeStream());
    });
    await leaveHalfway(await start(app));
    expect([ran, app.log.errors()]).toEqual([["task"], []]);
  });

  test("a stream that fails runs no background task", async () => {
    const { app, trace } = appWithTransaction();
    app.get("/", function* (_, { background }) {
      background(() => trace.push("task"));
      yield 1;
      throw new RangeError("bug");
    });
    const send = await start(app);
    await expect((await send("/")).text()).rejects.toThrow();
    await send.close();
    expect(trace).toEqual(["rollback RangeError"]);
  });

  test("a stream whose transaction is rolled back runs no background task", async () => {
    const { app, trace } = appWithTransaction();
    app.get("/", (_, { background }) => {
      background(() => trace.push("task"));
      return reply.stream(webStream());
    });
    await leaveHalfway(await start(app));
    expect(trace).toEqual(["rollback AbortError"]);
  });

  test("a failed commit makes a stream that sends nothing a 500", async () => {
    const { app } = appWithTransaction(failingCommit);
    app.get("/", { status: 204 }, function* () {});
    expect((await (await start(app))("/")).status).toBe(500);
  });

  test("a generator whose first item does not fit is closed before its dependencies", async () => {
    const { app, trace } = appWithTransaction();
    app.get("/", { response: t.int() }, function* () {
      try {
        yield "x";
      } finally {
        trace.push("generator closed");
      }
    });
    expect([(await (await start(app))("/")).status, trace]).toEqual([500, ["generator closed", "rollback Error"]]);
  });

  test("a failed commit makes a file a 500", async () => {
    const { app } = appWithTransaction(failingCommit);
    app.get("/", () => reply.file(fileWith("text")));
    expect((await (await start(app))("/")).status).toBe(500);
  });

  test("a failed commit keeps back the end of a stream whose length is declared", async () => {
    const { app } = appWithTransaction(failingCommit);
    app.get("/", () => reply.stream(["ab", "cd", ""], { headers: { "content-length": "4" } }));
    await expect((await (await start(app))("/")).text()).rejects.toThrow();
  });

  test("an empty file, a 304, a 204 and an empty stream all commit", async () => {
    const { app, trace } = appWithTransaction();
    const path = fileWith("");
    app.get("/file", () => reply.file(path));
    app.get("/none", { status: 204 }, function* () {});
    app.get("/empty", () => reply.stream([], { headers: { "content-length": "0" } }));
    const send = await start(app);
    const headers = { "if-none-match": (await send("/file")).headers.get("etag"), "cache-control": "max-age=0" };
    const answers = [await send("/file", { headers }), await send("/none"), await send("/empty")];
    await send.close();
    expect([answers.map(({ status }) => status), trace]).toEqual([[304, 204, 200], Array(4).fill("commit")]);
  });

  test.each([false, true])("a file that its dependency removes is sent whole, with compress: %s", async (packs) => {
    const app = newApp();
    const content = "x".repeat(300_000);
    const temporary = dependency(function* () {
      const path = fileWith(content);
      yield path;
      rmSync(path);
    });
    if (packs) app.use(compress());
    app.get("/", { params: { temporary } }, ({ temporary }) => reply.file(temporary));
    expect(await (await (await start(app))("/")).text()).toBe(content);
  });

  test("a stream that has yet to begin is a 503 at a shutdown, which stays clean", async () => {
    const app = newApp({ limits: { shutdownTimeout: 4 } });
    let closing: Promise<void>;
    app.get("/", async function* (_, { signal }) {
      closing = send.close();
      yield await sleep(1e6, 0, { signal });
    });
    const send = await start(app);
    expect((await send("/")).status).toBe(503);
    await expect(closing).resolves.toBeUndefined();
    expect(app.log.errors()).toEqual([]);
  });
});

test("a stream that the app's close cuts off does not look whole", async () => {
  const app = newApp();
  app.get("/", () => reply.stream(webStream()));
  const response = await app.fetch(new Request("http://localhost/"));
  await app.close();
  await expect(response.text()).rejects.toThrow("The app is closing");
});
